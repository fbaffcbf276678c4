package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func TestCentreEqualsGonum(t *testing.T) {
	forEveryShape(func(s shape) {
		if s.length < 2 {
			return
		}
		values := s.floats()
		wantMean, variance := stat.MeanVariance(values, nil)
		want := slices.Clone(values)
		floats.AddConst(-wantMean, want)
		requireChange(t, want, values, func(values []float64) { Centre(values) })
		requireSameOnEveryPath(t, func() []float64 {
			mean, squares := Centre(slices.Clone(values))
			require.InDelta(t, wantMean, mean, 1e-14)
			require.InDelta(t, variance*float64(s.length-1), squares, 1e-13)
			return []float64{mean, squares}
		})
	})
}

func TestGatherOutsideKeepsTheOrderAndStaysWithinItsScratch(t *testing.T) {
	forEveryShape(func(s shape) {
		values := slices.Concat(s.floats(), []float64{0.75, 1.25}, s.floats())
		for _, limits := range [][2]float64{{0.75, 1.25}, {0.75, math.Inf(1)}, {0, 0}, {0, 2}} {
			low, high := limits[0], limits[1]
			want := slices.DeleteFunc(slices.Clone(values), func(value float64) bool { return low <= value && value <= high })
			onEveryPath(func() {
				scratch := make([]float64, len(values)+Lanes)
				require.True(t, slices.Equal(want, GatherOutside(scratch, values, low, high)), Path())
				require.Zero(t, slices.Max(scratch[len(values):]), Path())
			})
		}
	})
}

func TestSortedPairEqualsASortWithAndWithoutTies(t *testing.T) {
	forEveryShape(func(s shape) {
		values := s.floats()
		for i := range values {
			if values[i]--; s.offset%2 == 1 {
				values[i] = math.Round(values[i] * float64(s.offset))
			}
		}
		sorted := slices.Sorted(slices.Values(values))
		onEveryPath(func() {
			for place := range len(values) - 1 {
				first, second := SortedPair(slices.Clone(values), place)
				require.True(t, first == sorted[place] && second == sorted[place+1], "%s: %d of %v", Path(), place, values)
			}
		})
	})
}
