package icaps

import (
	"context"
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fmri-net/fmri-net/internal/kernel"
	"github.com/fmri-net/fmri-net/internal/parallel"
)

func noise(volumes, voxels int) *mat.Dense {
	random, series := parallel.Stream(1, "noise", volumes), mat.NewDense(volumes, voxels, nil)
	series.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, series)
	return series
}

func TestSurrogateKeepsTheSpectrumAndLosesTheCorrelation(t *testing.T) {
	for _, volumes := range []int{400, 401} {
		column, series := mat.Col(nil, 0, noise(volumes, 1)), mat.NewDense(volumes, 2, nil)
		series.SetCol(0, column)
		series.SetCol(1, column)
		null, err := surrogate(t.Context(), series, 1)
		require.NoError(t, err)
		fft := fourier.NewFFT(volumes)
		got := fft.Coefficients(nil, mat.Col(nil, 1, null))
		for k, want := range fft.Coefficients(nil, column) {
			require.InDelta(t, cmplx.Abs(want), cmplx.Abs(got[k]), 1e-9)
		}
		assert.InDelta(t, 0, stat.Correlation(mat.Col(nil, 0, null), mat.Col(nil, 1, null), nil), 0.2)
	}
}

// The response is the continuous inverse of the model, sampled finely.
func TestABlockIsFoundAtTheSameTimeAtAnyTR(t *testing.T) {
	const fine, onset, end = 0.04, 60.0, 80.0
	inverse := mustOperator(t, Balloon, fine).inducing
	response := make([]float64, 4000)
	for i := kernel.FilterOrder; i < len(response); i++ {
		if seconds := float64(i) * fine; seconds >= onset && seconds < end {
			response[i] = 1 - inverse.Pole
		}
		for j, tap := range inverse.Taps {
			response[i] -= tap * response[i-1-j]
		}
	}
	var edges [][]float64
	for _, tr := range []float64{0.72, 2} {
		series := noise(int(150/tr), 1)
		series.Apply(func(at, _ int, e float64) float64 {
			return 0.01*e + response[int(math.Round(float64(at)*tr/fine))]/floats.Max(response)
		}, series)
		op := mustOperator(t, Balloon, tr)
		related, err := model{op: op}.totalActivation(t.Context(), series, nil)
		require.NoError(t, err)
		crossings := halfCrossings(filtered(&op.inducing, related).RawMatrix().Data, tr)
		require.Len(t, crossings, 2)
		assert.InDelta(t, end-onset, crossings[1]-crossings[0], tr)
		edges = append(edges, crossings)
	}
	assert.InDeltaSlice(t, edges[0], edges[1], 2)
}

// halfCrossings returns the seconds at which a signal passes half of its peak.
func halfCrossings(signal []float64, tr float64) (seconds []float64) {
	half := floats.Max(signal) / 2
	for at, now := range signal[1:] {
		if before := signal[at]; before < half != (now < half) {
			seconds = append(seconds, tr*(float64(at)+(half-before)/(now-before)))
		}
	}
	return seconds
}

func TestFlatSeriesGiveZerosAndNoTransients(t *testing.T) {
	series, opts := mat.NewDense(40, 3, nil), Defaults()
	series.Apply(func(_, v int, _ float64) float64 { return 0.1 * float64(v) }, series)
	opts.TR, opts.MinCluster = 2, 1
	run, err := Deconvolve(t.Context(), series, &Space{Dims: [3]int{3, 1, 1}, Voxels: count(3)}, opts)
	require.NoError(t, err)
	assert.Zero(t, mat.Norm(run.Inducing, 1))
	assert.Empty(t, run.Transients)
}

func TestAVoxelWhoseSurrogateIsFlatIsNeverMarked(t *testing.T) {
	inducing := mat.NewDense(3, 2, []float64{0, 0, 1, 1, 0, 0})
	found := Thresholds{}.transients(inducing, []float64{0, -0.5}, []float64{0, 0.5}, nil)
	assert.Equal(t, []Transient{{Volume: 1, Sign: 1, Marked: 1}, {Volume: 2, Sign: -1, Marked: 1}}, found)
}

func TestOutlyingVolumesAreListedLargestFirst(t *testing.T) {
	assert.Equal(t, []int{5, 1}, outlyingVolumes(mat.NewDense(7, 1, []float64{1, 3, -1, 2.8, 1, -4, 1})))
	assert.Empty(t, outlyingVolumes(noise(200, 30)))
}

func TestAVoxelThatVariesOnlyInScrubbedVolumesLeavesItsNeighboursAlone(t *testing.T) {
	opts, others := Defaults(), noise(40, 3)
	opts.TR, opts.MinCluster = 2, 1
	bad, all := make([]bool, 40), mat.NewDense(40, 4, nil)
	for at := range 40 {
		all.SetRow(at, []float64{others.At(at, 0), 0.1, others.At(at, 1), others.At(at, 2)})
	}
	bad[20], bad[21] = true, true
	all.Set(20, 1, 500)
	run := func(series *mat.Dense, voxels ...int) *Run {
		kept, _, err := Scrub(series, bad)
		require.NoError(t, err)
		result, err := Deconvolve(t.Context(), kept, &Space{Dims: [3]int{4, 1, 1}, Voxels: voxels}, opts)
		require.NoError(t, err)
		return result
	}
	got, want := run(all, 0, 1, 2, 3), run(others, 0, 2, 3)
	assert.Equal(t, want.Transients, got.Transients)
	assert.Equal(t, make([]float64, 40), mat.Col(nil, 1, got.Inducing))
	for j, v := range []int{0, 2, 3} {
		assert.InDeltaSlice(t, mat.Col(nil, j, want.Inducing), mat.Col(nil, v, got.Inducing), exact)
	}
}

func TestSeriesWithoutNoiseStayAndThoseOfOnlyNoiseVanish(t *testing.T) {
	series := mat.NewDense(60, 2, nil)
	for at := range 60 {
		series.SetRow(at, []float64{float64(at / 50), float64(1 - 2*(at%2))})
	}
	related, err := model{op: mustOperator(t, Balloon, 2)}.totalActivation(t.Context(), series, nil)
	require.NoError(t, err)
	assert.Equal(t, mat.Col(nil, 0, series), mat.Col(nil, 0, related))
	assert.Equal(t, make([]float64, 60), mat.Col(nil, 1, related))
}

func TestNoiseInRegionsPassesOftenAtTheFifthPercentileAndRarelyAtTheFirst(t *testing.T) {
	share := func(percentile float64) float64 {
		opts := Defaults()
		opts.TR, opts.Percentile = 2, percentile
		run, err := Deconvolve(t.Context(), noise(200, 400), nil, opts)
		require.NoError(t, err)
		return float64(len(run.Transients)) / (2 * 200)
	}
	assert.Less(t, share(RegionPercentile), 0.01)
	assert.Greater(t, share(5), 0.25)
}

func TestDeconvolveRefusesAShortRunAndStopsWhenCancelled(t *testing.T) {
	opts := Defaults()
	opts.TR = 2
	_, err := Deconvolve(t.Context(), noise(10, 2), nil, opts)
	assert.Equal(t, &ShortRunError{Volumes: 10, DriftTerms: 1}, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Deconvolve(ctx, noise(30, 2), nil, opts)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestLaplacianNormOfABoxHasItsClosedForm(t *testing.T) {
	for _, dims := range [][3]int{{1, 1, 1}, {2, 1, 1}, {6, 5, 4}, {30, 36, 20}} {
		space, want := &Space{Dims: dims}, 0.0
		space.Voxels = count(space.size())
		for _, n := range dims {
			want += 2 + 2*math.Cos(math.Pi/float64(n))
		}
		assert.InDelta(t, want, space.laplacianNorm(space.sites()), 1e-6, dims)
	}
}

func TestTheFirstVolumeIsATransientOnlyOnRequest(t *testing.T) {
	signal, bound := dense([][]float64{{5}, {5}, {2}}), []float64{1}
	assert.Equal(t, []Transient{{2, -1, 1}}, Thresholds{}.transients(signal, []float64{-1}, bound, nil))
	assert.Equal(t, []Transient{{0, 1, 1}, {2, -1, 1}}, Thresholds{KeepFirst: true}.transients(signal, []float64{-1}, bound, nil))
}

func TestNoOccurrenceCrossesFromOneRunToTheNext(t *testing.T) {
	first, second := mat.NewDense(10, 1, nil), mat.NewDense(10, 1, nil)
	first.Set(8, 0, 1)
	first.Set(9, 0, 1)
	second.Set(0, 0, 1)
	assert.Equal(t, []Activity{{Positive: Spell{1, 2}}}, Measure([]*mat.Dense{first, second}, 1).Activity)
}

func TestDependentMapsAreRefused(t *testing.T) {
	_, err := NewRegression(t.Context(), &Run{Inducing: noise(5, 3)}, dense([][]float64{{1, 0, 1}, {0, 1, 0}, {2, 1, 2}}), Cosine)
	assert.ErrorIs(t, err, ErrDependentMaps)
}

func TestStepsInBatchesChangeNoFrameThatTakesThemAll(t *testing.T) {
	space := &Space{Dims: [3]int{20, 20, 10}, Voxels: count(4000)}
	problem, frames := graphProblem(space, 6), noise(2, 4000)
	frames.Scale(20, frames) // too far from settling to stop early
	want := smoothed(t, problem, frames)
	problem.batch = largeBatch
	assert.True(t, mat.Equal(want, smoothed(t, problem, frames)))
}
