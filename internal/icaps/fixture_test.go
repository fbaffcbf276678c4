package icaps

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/kernel"
	"github.com/fmri-net/fmri-net/internal/testutil"
)

// The tests of this file compare with the authors' toolbox. Its inputs derive
// from real scans, so its values are kept with the real data.

const exact = 1e-8

// toolboxJSON fails if the file holds a value that the test has no field for.
func toolboxJSON(t *testing.T, name string, value any) {
	t.Helper()
	text, err := os.ReadFile(testutil.Shared(t, "reference/icaps/"+name))
	require.NoError(t, err)
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	require.NoError(t, decoder.Decode(value))
}

func toolboxCSV(t *testing.T, name string) *mat.Dense {
	t.Helper()
	file, err := os.Open(testutil.Shared(t, "reference/icaps/"+name))
	require.NoError(t, err)
	defer func() { require.NoError(t, file.Close()) }()
	rows, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	m := mat.NewDense(len(rows), len(rows[0]), nil)
	for i, row := range rows {
		for j, cell := range row {
			value, err := strconv.ParseFloat(cell, 64)
			require.NoError(t, err)
			m.Set(i, j, value)
		}
	}
	return m
}

func assertClose(t *testing.T, want, got *mat.Dense, tolerance float64, name string) {
	t.Helper()
	assert.InDeltaSlice(t, want.RawMatrix().Data, got.RawMatrix().Data, tolerance, name)
}

func mustOperator(t *testing.T, model HRF, tr float64) *operator {
	t.Helper()
	op, err := newOperator(model, tr)
	require.NoError(t, err)
	return op
}

func filtered(f *kernel.Filter, series *mat.Dense) *mat.Dense {
	result := mat.DenseCopyOf(series)
	filterColumns(f, result)
	return result
}

func toolboxSpace(t *testing.T) (space *Space, grayMatter []float64) {
	grid := toolboxCSV(t, "vol_grid.csv")
	space = &Space{Dims: [3]int{6, 5, 4}}
	for place := range space.size() {
		if grid.At(place, 4) == 1 {
			space.Voxels = append(space.Voxels, place)
		}
	}
	return space, mat.Col(nil, 3, grid)
}

func TestFiltersMatchTheToolbox(t *testing.T) {
	var cases []struct {
		HRF         HRF
		TR, Rho     float64
		H           []float64 `json:"b_H"`
		L           []float64 `json:"b_L"`
		Denominator []float64 `json:"den_causal"`
		Anticausal  []float64 `json:"den_anticausal"`
		Probe       []float64
		Forward     []float64 `json:"L_probe"`
		Backward    []float64 `json:"Lt_probe"`
	}
	toolboxJSON(t, "filters.json", &cases)
	require.Len(t, cases, 6)
	for _, c := range cases {
		op := mustOperator(t, c.HRF, c.TR)
		assert.InDeltaSlice(t, append(c.H[1:], 0), op.inducing.Taps[:], exact)
		assert.InDeltaSlice(t, c.L[1:], op.innovation.Taps[:], exact)
		assert.InDelta(t, -c.Denominator[1], op.innovation.Pole, exact)
		assert.Equal(t, []float64{1}, c.Anticausal, "our filters have no such part")
		assert.InDelta(t, c.Rho, op.gain, exact)
		reversed := append([]float64(nil), c.Probe...)
		slices.Reverse(reversed)
		op.innovation.Apply(c.Probe)
		op.innovation.Apply(reversed)
		slices.Reverse(reversed)
		assert.InDeltaSlice(t, c.Forward, c.Probe, exact)
		assert.InDeltaSlice(t, c.Backward, reversed, exact)
	}
}

func TestNormalisationMatchesTheToolbox(t *testing.T) {
	series := toolboxCSV(t, "roi_raw.csv")
	normalize(series, driftOrder(196, 2, 128))
	assertClose(t, toolboxCSV(t, "roi_normalised.csv"), series, exact, "normalised")
}

func TestTemporalSolverMatchesTheToolbox(t *testing.T) {
	var cases []struct {
		Name, Input string
		HRF         HRF
		TR          float64
		Iterations  int
		Sigma       []float64
		Lambda      []float64 `json:"lambda_final"`
		Residual    []float64 `json:"residual_final"`
	}
	toolboxJSON(t, "temporal.json", &cases)
	require.Len(t, cases, 7)
	for _, c := range cases {
		op, series := mustOperator(t, c.HRF, c.TR), toolboxCSV(t, c.Input)
		volumes, lanes := series.Dims()
		var solver temporalSolver
		solver.Reset(volumes)
		for at := range volumes {
			copy(solver.Signal[at][:], series.RawRowView(at))
		}
		solver.solve(op, c.Iterations, kernel.Line{})
		assert.InDeltaSlice(t, c.Sigma, solver.noise[:lanes], exact, c.Name)
		assert.InDeltaSlice(t, c.Lambda, solver.lambda[:lanes], exact, c.Name)
		assert.InDeltaSlice(t, c.Residual, solver.residual[:lanes], exact, c.Name)
		want := toolboxCSV(t, c.Name+"_related.csv")
		for at := range volumes {
			require.InDeltaSlice(t, want.RawRowView(at), solver.Signal[at][:lanes], exact, c.Name)
		}
		if c.Iterations == temporalSteps {
			related, err := model{op: op}.totalActivation(t.Context(), series, nil)
			require.NoError(t, err)
			assertClose(t, toolboxCSV(t, c.Name+"_inducing.csv"), filtered(&op.inducing, related), exact, c.Name)
			assertClose(t, toolboxCSV(t, c.Name+"_innovation.csv"), filtered(&op.innovation, related), exact, c.Name)
		}
	}
}

// smoothed returns P_S of each row.
func smoothed(t *testing.T, problem *spatialProblem, frames *mat.Dense) *mat.Dense {
	t.Helper()
	rows, voxels := frames.Dims()
	s := activation{model: model{problem: problem}, y: frames, x: mat.NewDense(rows, voxels, nil), b: mat.NewDense(rows, voxels, nil)}
	require.NoError(t, s.spatialPass(t.Context()))
	return s.b
}

type toolboxVolume struct {
	Eigenvalue float64   `json:"lmax_used"` // with a margin of 1%
	Gain       float64   `json:"rho_S"`
	Sigma      []float64 `json:"sigma_last_round"`
	Lambda     []float64 `json:"lambda_last_round"`
}

func TestNoiseAndLambdaOfTheLastRoundMatchTheToolbox(t *testing.T) {
	var volume toolboxVolume
	toolboxJSON(t, "volume.json", &volume)
	space, _ := toolboxSpace(t)
	s := newActivation(toolboxCSV(t, "vol_input.csv"), model{op: mustOperator(t, Balloon, 2), problem: graphProblem(space, 6)})
	s.problem.gain = volume.Gain
	for n := 1; n < rounds; n++ {
		require.NoError(t, s.round(t.Context(), n))
	}
	var solver temporalSolver
	var sigma, lambda []float64
	for block := range s.residuals {
		s.solveBlock(&solver, block, temporalSteps)
		sigma, lambda = append(sigma, solver.noise[:]...), append(lambda, solver.lambda[:]...)
	}
	assert.InDeltaSlice(t, volume.Sigma, sigma[:len(space.Voxels)], exact)
	assert.InDeltaSlice(t, volume.Lambda, lambda[:len(space.Voxels)], exact)
}

func TestSpatialSolversAndRoundsMatchTheToolbox(t *testing.T) {
	var volume toolboxVolume
	toolboxJSON(t, "volume.json", &volume)
	space, grayMatter := toolboxSpace(t)
	input, op := toolboxCSV(t, "vol_input.csv"), mustOperator(t, Balloon, 2)
	frames := mat.DenseCopyOf(input.Slice(10, 14, 0, 83))
	assertClose(t, toolboxCSV(t, "vol_prox_weighted_mu0.2.csv"), smoothed(t, weightedProblem(space, grayMatter, 0.2), frames), 1e-3, "weighted")

	problem := graphProblem(space, 6)
	assert.InEpsilon(t, volume.Eigenvalue, 1.01*space.laplacianNorm(problem.sites), 1e-5)
	assert.InEpsilon(t, volume.Gain, problem.gain, 1e-5)
	related, err := model{op: op, problem: problem}.totalActivation(t.Context(), input, nil)
	require.NoError(t, err)
	assertClose(t, toolboxCSV(t, "vol_related.csv"), related, 1e-2, "our eigenvalue")

	problem.gain = volume.Gain
	related, err = model{op: op, problem: problem}.totalActivation(t.Context(), input, nil)
	require.NoError(t, err)
	assertClose(t, toolboxCSV(t, "vol_related.csv"), related, exact, "the toolbox's eigenvalue")
	assertClose(t, toolboxCSV(t, "vol_prox_graph_mu6.csv"), smoothed(t, problem, frames), exact, "μ = 6")
	problem.mu = 0.2
	assertClose(t, toolboxCSV(t, "vol_prox_graph_mu0.2.csv"), smoothed(t, problem, frames), exact, "μ = 0.2")
}

func toolboxRun(t *testing.T, percent float64) (run *Run, low, high []float64) {
	space, _ := toolboxSpace(t)
	inducing := filtered(&mustOperator(t, Balloon, 2).inducing, toolboxCSV(t, "vol_related.csv"))
	thresholds := Thresholds{Percentile: percent, MinCluster: 6, Fraction: 0.05, KeepFirst: true}
	low, high = thresholds.bounds(toolboxCSV(t, "vol_surrogate_innovation.csv"))
	return &Run{inducing, thresholds.transients(inducing, low, high, space)}, low, high
}

func TestThresholdingMatchesTheToolbox(t *testing.T) {
	var cases []struct {
		Percentiles, Lower, Upper []float64
		Positive                  []int     `json:"positive_frames"`
		Negative                  []int     `json:"negative_frames"`
		Sums                      []float64 `json:"frame_sums"`
	}
	toolboxJSON(t, "thresholding.json", &cases)
	require.Len(t, cases, 2)
	for _, c := range cases {
		run, low, high := toolboxRun(t, c.Percentiles[0])
		assert.InDeltaSlice(t, c.Lower, low, exact)
		assert.InDeltaSlice(t, c.Upper, high, exact)
		volumes, sums := map[int][]int{}, []float64{}
		for _, at := range run.Transients {
			frame, before := make([]float64, 83), make([]float64, 83)
			if at.Volume > 0 {
				before = run.Inducing.RawRowView(at.Volume - 1)
			}
			Frame(frame, run.Inducing.RawRowView(at.Volume), before, at.Sign)
			volumes[at.Sign], sums = append(volumes[at.Sign], at.Volume), append(sums, floats.Sum(frame))
		}
		assert.Equal(t, map[int][]int{1: c.Positive, -1: c.Negative}, volumes)
		assert.InDeltaSlice(t, c.Sums, sums, exact)
	}
}

func TestZMapsMatchTheToolbox(t *testing.T) {
	assertClose(t, toolboxCSV(t, "vol_maps_z.csv"), ZMaps(toolboxCSV(t, "vol_maps.csv")), exact, "z")
}

type toolboxFit struct {
	Xi, RSS, BIC, AIC float64
	Segments          int
	Courses           [][]float64 `json:"time_courses"`
	State             [][]int
	Occurrences       []int
	Volumes           []int       `json:"total_frames"`
	Percent           []float64   `json:"total_percent"`
	Mean              []float64   `json:"mean_frames"`
	Transients        []int       `json:"significant_frames"`
	Both              [][]int     `json:"both_active"`
	Jaccard           [][]float64 `json:"jaccard"`
	Same              [][]float64 `json:"jaccard_same_sign"`
	Opposite          [][]float64 `json:"jaccard_opposite_sign"`
}

func TestRegressionAndMeasuresMatchTheToolbox(t *testing.T) {
	var want struct {
		Labels []int
		Fits   []toolboxFit
		Knee   float64 `json:"knee_xi"`
	}
	toolboxJSON(t, "regression.json", &want)
	run, _, _ := toolboxRun(t, 5)
	regression, err := NewRegression(t.Context(), run, toolboxCSV(t, "vol_maps.csv"), Cosine)
	require.NoError(t, err)
	var labels []int
	for _, distances := range regression.distances {
		labels = append(labels, floats.MinIdx(distances))
	}
	assert.Equal(t, want.Labels, labels)
	var xis, bics []float64
	for _, c := range want.Fits {
		fit := regression.TransientInformed(c.Xi)
		assert.Equal(t, c.Segments, fit.Parameters)
		assert.InDeltaSlice(t, []float64{c.RSS, c.BIC, c.AIC}, []float64{fit.RSS, fit.BIC(), fit.AIC()}, exact)
		xis, bics = append(xis, c.Xi), append(bics, fit.BIC())
		if c.Courses != nil {
			assert.Equal(t, c.Transients, regression.NearestCounts())
			c.check(t, fit.Courses)
		}
	}
	assert.Equal(t, want.Knee, xis[Knee(xis, bics)])
}

func (c toolboxFit) check(t *testing.T, courses *mat.Dense) {
	measures := Measure([]*mat.Dense{courses}, 1)
	assert.Equal(t, c.State, measures.States)
	for a, activity := range measures.Activity {
		assert.InDeltaSlice(t, c.Courses[a], mat.Col(nil, a, courses), exact)
		assert.Equal(t, Spell{c.Occurrences[a], c.Volumes[a]}, activity.Total())
		assert.InDelta(t, c.Percent[a], 100*float64(activity.Total().Volumes)/float64(len(measures.States[a])), exact)
		assert.InDelta(t, c.Mean[a], activity.Total().MeanDuration(), exact)
		for b := range a {
			pair := measures.Pair(a, b)
			assert.Equal(t, c.Both[a][b], pair.Same+pair.Opposite)
			either := float64(pair.Either)
			assert.InDeltaSlice(t, []float64{c.Jaccard[a][b] * either, c.Same[a][b] * either, c.Opposite[a][b] * either},
				[]int{pair.Same + pair.Opposite, pair.Same, pair.Opposite}, exact)
		}
	}
}
