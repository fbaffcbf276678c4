package report

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestHeightFollowsTheAffine(t *testing.T) {
	assert.Equal(t, -2, height(1+4*2+20*3, [3]int{4, 5, 6}, [3][4]float64{{0, 0, -2}, {-3, 0, 0}, {0, 4, 0, -10}}))
}

func TestMontageAxesRunRightForwardAndUp(t *testing.T) {
	// The grid's axes run backward, upward and leftward.
	axes := orient([3]int{4, 5, 6}, [3][4]float64{{0, 0, -2}, {-3, 0, 0}, {0, 4, 0}})
	assert.Equal(t, [3]gridAxis{{20, 5, -1, 6, 2}, {1, 3, -1, 4, 3}, {4, 0, 1, 5, 4}}, axes)

	values := slices.Repeat([]float64{math.NaN()}, 120)
	values[1+4*2+20*3], values[2+4*2+20*1] = 1, 1
	cropToMask(&axes, values)
	assert.Equal(t, [3]gridAxis{{20, 3, -1, 3, 2}, {1, 2, -1, 2, 3}, {4, 2, 1, 1, 4}}, axes)
}
