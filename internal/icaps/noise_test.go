package icaps

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fmri-net/fmri-net/internal/parallel"
)

func TestMedianEqualsTheMiddleOfTheSortedValues(t *testing.T) {
	for trial := range 2000 {
		random, values := parallel.Stream(1, "median", trial), make([]float64, 1+trial%250)
		levels := []int{1, 2, 5, 1 << 30}[random.IntN(4)] // few levels make ties
		for i := range values {
			values[i] = float64(random.IntN(levels)) * float64(1-2*random.IntN(2))
		}
		sorted := slices.Sorted(slices.Values(values))
		require.InDelta(t, (sorted[(len(values)-1)/2]+sorted[len(values)/2])/2, median(values), 0)
		require.Equal(t, sorted, slices.Sorted(slices.Values(values)))
	}
}
