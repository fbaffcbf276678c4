package icaps

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/kernel"
	"github.com/fmri-net/fmri-net/internal/parallel"
)

func TestSinglePrecisionMatchesTheToolbox(t *testing.T) {
	for _, c := range []struct {
		name, input string
		hrf         HRF
		tr          float64
	}{
		{"bold_tr2_n1000", "roi_normalised.csv", Balloon, 2},
		{"spmhrf_tr2_n1000", "roi_normalised.csv", SPM, 2},
		{"bold_tr1_n1000", "roi_noisy.csv", Balloon, 1},
		{"bold_tr0.72_n1000", "roi_noisy.csv", Balloon, 0.72},
		{"spmhrf_tr0.72_n1000", "roi_noisy.csv", SPM, 0.72},
	} {
		related, err := model{op: mustOperator(t, c.hrf, c.tr), single: true}.totalActivation(t.Context(), toolboxCSV(t, c.input), nil)
		require.NoError(t, err)
		assertClose(t, toolboxCSV(t, c.name+"_related.csv"), related, 1e-4, c.name)
	}
	space, _ := toolboxSpace(t)
	m := model{op: mustOperator(t, Balloon, 2), problem: graphProblem(space, 6), single: true}
	related, err := m.totalActivation(t.Context(), toolboxCSV(t, "vol_input.csv"), nil)
	require.NoError(t, err)
	assertClose(t, toolboxCSV(t, "vol_related.csv"), related, 1e-2, "five rounds")
}

// raggedSpace has gaps in its rows, and spans several strips.
func raggedSpace(dims [3]int) *Space {
	random, space := parallel.Stream(1, "mask", 0), &Space{Dims: dims}
	space.Voxels = slices.DeleteFunc(count(space.size()), func(int) bool { return random.IntN(4) == 0 })
	return space
}

func TestStripsGiveTheBitsOfWholeSteps(t *testing.T) {
	for _, dims := range [][3]int{{3, 2*stripRows + 5, stripSteps + 2}, {9, 1, 7}, {1, stripRows, 1}, {20, 3, 1}} {
		space := raggedSpace(dims)
		sites, frame := space.sites(), noise(1, len(space.Voxels)).RawRowView(0)
		var whole, strips kernel.Graph32
		for _, solver := range []*kernel.Graph32{&whole, &strips} {
			solver.Reset(len(sites))
			for v, value := range frame {
				solver.Set(v, 0, value)
			}
		}
		for step := range stripSteps {
			whole.Sweep(sites, 0, len(sites), 1, 0.04, float32(momenta[step]))
		}
		for _, next := range space.sweeps() {
			strips.Sweep(sites, next.from, next.to, 1, 0.04, float32(momenta[next.step]))
		}
		require.Equal(t, whole, strips, dims)
	}
}

func TestSinglePrecisionSmoothsAsDoubleDoesInAllItsSteps(t *testing.T) {
	problem := graphProblem(raggedSpace([3]int{6, 15, 4}), 1)
	frames := noise(kernel.Width+3, len(problem.sites))
	s := newActivation(frames, model{problem: problem, single: true})
	require.NoError(t, s.spatialPass(t.Context()))
	for _, frame := range []int{0, kernel.Width - 1, kernel.Width + 2} {
		double := kernel.Spatial{Signal: make([]kernel.Line, len(problem.sites))}
		for v := range double.Signal {
			double.Signal[v][0] = frames.At(frame, v)
		}
		double.Start()
		double.StepGraph(problem.sites, problem.mu, 1/problem.gain, momenta[:spatialSteps]...)
		for v, want := range double.Image {
			require.InDelta(t, want[0], s.b.At(frame, v), 2e-5)
		}
	}
}

func TestOnlyLargeMasksGetSinglePrecisionUnasked(t *testing.T) {
	small, large, unasked := &Space{Voxels: count(largeMask)}, &Space{Voxels: count(largeMask + 1)}, Defaults().Precision
	assert.Equal(t, []Precision{Double, Double, Single}, []Precision{unasked.For(nil), unasked.For(small), unasked.For(large)})
	assert.Equal(t, Single, Single.For(nil))
	assert.Equal(t, Double, Double.For(large))
}

func TestSinglePrecisionKeepsSeriesWithoutNoiseAndClearsThoseOfOnlyNoise(t *testing.T) {
	series := mat.NewDense(61, 2, nil)
	for at := range 61 {
		series.SetRow(at, []float64{float64(at / 50), float64(1 - 2*(at%2))})
	}
	related, err := model{op: mustOperator(t, SPM, 2), single: true}.totalActivation(t.Context(), series, nil)
	require.NoError(t, err)
	assert.Equal(t, mat.Col(nil, 0, series), mat.Col(nil, 0, related))
	assert.Equal(t, make([]float64, 61), mat.Col(nil, 1, related))
}
