package kernel

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fmri-net/fmri-net/internal/parallel"
)

func TestFMA32RoundsOnce(t *testing.T) {
	check := func(x, y, z float32) (roundingTwiceErrs bool) {
		exact := new(big.Float).SetPrec(600).SetFloat64(float64(x) * float64(y))
		want, _ := exact.Add(exact, big.NewFloat(float64(z))).Float32()
		require.Equal(t, want, fma32(x, y, z), "%g·%g + %g", x, y, z)
		return want != float32(math.FMA(float64(x), float64(y), float64(z)))
	}
	random, traps := parallel.Stream(1, "fma", 0), 0
	for range 5000 {
		check(float32(random.NormFloat64()), float32(random.NormFloat64()), float32(random.NormFloat64()))
		// A product of 25 bits is a tie, which only the tiny addend breaks.
		x, y := float32(4097+2*random.IntN(500)), float32(4097+2*random.IntN(500))
		if check(x, y, float32(1e-12*random.NormFloat64())) {
			traps++
		}
		check(x*0x1p-100, y*0x1p-60, float32(random.IntN(9)-4)*0x1p-149) // subnormal
	}
	require.Greater(t, traps, 1000)
}

func TestTemporal32FollowsTemporalWithTheSameBitsOnEveryPath(t *testing.T) {
	scale := Line{1, 2, 3, 4, 0.5, 0.1, 9, 0}
	for size := range 4 * Lanes {
		length, filter := 1+size/2, someFilter
		filter.Pole *= float64(size % 2)
		requireSameOnEveryPath(t, func() (seen []Line) {
			var double Temporal
			var single Temporal32
			double.Reset(length)
			fillLines(parallel.Stream(1, "signal", length), double.Signal)
			single.Start(double.Signal, &filter, 0.06)
			for step := range 6 {
				want, got := double.Step(&filter, &scale, 0.06, 0.1*float64(step)), single.Step(&scale, 0.1*float64(step))
				require.InDeltaSlice(t, want[:], got[:], 1e-4)
				seen = append(seen, got)
			}
			image := make([]Line, length)
			single.Image(image)
			for at := range image {
				require.InDeltaSlice(t, double.Image[at][:], image[at][:], 1e-5)
			}
			return append(seen, image...)
		})
	}
}

func TestGraph32FollowsSpatialWithTheSameBitsOnEveryPath(t *testing.T) {
	for n := 1; n < 3*Lanes; n++ {
		requireSameOnEveryPath(t, func() []cell {
			random := parallel.Stream(1, "sites", n)
			sites, _ := someSites(random, n)
			double := Spatial{Signal: make([]Line, n)}
			fillLines(random, double.Signal)
			double.Start()
			single := graph32Of(double.Signal)
			for step := range 6 {
				double.StepGraph(sites, 0.3, 0.08, 0.1*float64(step))
				single.Sweep(sites, 0, n/3, 0.3, 0.08, 0.1*float32(step))
				single.Sweep(sites, n/3, n, 0.3, 0.08, 0.1*float32(step))
			}
			for site, line := range double.Image {
				for lane, want := range line {
					require.InDelta(t, want, single.Image(site, lane), 2e-6)
				}
			}
			return single.cells
		})
	}
}

func graph32Of(signal []Line) *Graph32 {
	p := new(Graph32)
	p.Reset(len(signal))
	for site, line := range signal {
		for lane, value := range line {
			p.Set(site, lane, value)
		}
	}
	return p
}

// One iteration on Width series of 196 volumes.
func BenchmarkTemporal32(b *testing.B) {
	var p Temporal32
	signal := make([]Line, 196)
	fillLines(parallel.Stream(1, "signal", 0), signal)
	p.Start(signal, &Filter{Taps: someFilter.Taps}, 0.06)
	benchmarkEveryPath(b, func() { p.Step(&Line{2, 2, 2, 2, 2, 2, 2, 2}, 0.9) })
}

// One iteration on Width frames of 4000 voxels.
func BenchmarkSpatial32(b *testing.B) {
	random := parallel.Stream(1, "sites", 0)
	sites, _ := someSites(random, 4000)
	signal := make([]Line, len(sites))
	fillLines(random, signal)
	p := graph32Of(signal)
	benchmarkEveryPath(b, func() { p.Sweep(sites, 0, len(sites), 1, 0.04, 0.9) })
}
