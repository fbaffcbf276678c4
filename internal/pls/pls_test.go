package pls

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/fmri-net/fmri-net/internal/parallel"
)

func noise(random *rand.Rand, rows, columns int) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	return m
}

// addFactor adds a column to the first columns of m.
func addFactor(m, factor *mat.Dense, columns int) {
	part := span{0, columns}.columnsOf(m)
	part.Apply(func(i, _ int, value float64) float64 { return value + factor.At(i, 0) }, part)
}

func interleavedGroups(subjects, groups int) []int {
	of := make([]int, subjects)
	for i := range of {
		of[i] = i % groups
	}
	return of
}

// Shares that sum to 1 but for their rounding leave such a component.
func TestAFaintComponentHasItsOwnNull(t *testing.T) {
	random := parallel.Stream(1, "faint", 0)
	data := Data{X: noise(random, 20, 50), Y: noise(random, 20, 3)}
	for i := range 20 {
		data.Y.Set(i, 2, float64(float32(data.Y.At(i, 0)+data.Y.At(i, 1))))
	}
	result := analyze(t, data, Options{Permutations: 99})
	require.Len(t, result.Singular, 3)
	assert.Less(t, result.Singular[2], 1e-7*result.Singular[0])
	assert.InEpsilon(t, result.Singular[2], stat.Mean(mat.Col(nil, 2, result.Null), nil), 0.5)
	assert.Greater(t, result.P[2], 0.05)
}

func TestFalsePositiveRateOnNoise(t *testing.T) {
	const sets, subjects = 300, 45 // a rate of 0.05 has a standard error of 0.0126
	rate := func(statistic Statistic, columns, groups, covariates int) float64 {
		rejected := 0.0
		for set := range sets {
			random := parallel.Stream(1, "noise", set)
			data := Data{X: noise(random, subjects, columns), Y: noise(random, subjects, 3), Groups: interleavedGroups(subjects, groups)}
			if covariates > 0 {
				data.Covariates = noise(random, subjects, covariates)
				addFactor(data.X, data.Covariates, columns)
				addFactor(data.Y, data.Covariates, 3)
			}
			if analyze(t, data, Options{Statistic: statistic, Permutations: 39, Seed: uint64(set)}).P[0] <= 0.05 {
				rejected++
			}
		}
		t.Logf("%s, %d columns, %d groups, %d covariates: %.3f", statistic, columns, groups, covariates, rejected/sets)
		return rejected / sets
	}
	assert.InDelta(t, 0.05, rate(Plain, 16, 1, 0), 0.035)
	assert.InDelta(t, 0.05, rate(Plain, 16, 3, 0), 0.035)
	assert.InDelta(t, 0.05, rate(Plain, 300, 1, 5), 0.035)
	assert.InDelta(t, 0.05, rate(Plain, 300, 2, 3), 0.035)
	assert.Greater(t, rate(Rotated, 16, 3, 0), 0.5)
}

func TestPlantedEffectIsFoundAndIsStable(t *testing.T) {
	random := parallel.Stream(1, "planted", 0)
	data, factor := Data{X: noise(random, 120, 16), Y: noise(random, 120, 5)}, noise(random, 120, 1)
	addFactor(data.X, factor, 8)
	addFactor(data.Y, factor, 3)
	r := analyze(t, data, Options{Permutations: 199, Bootstraps: 200, Splits: 20})
	assert.Equal(t, 0.005, r.P[0])
	for j := range 8 {
		assert.True(t, r.X.SalienceSpread.Stable(j, 0))
		assert.Greater(t, r.X.Saliences.At(j, 0), 2*r.X.Saliences.At(8+j, 0))
	}
	assert.Greater(t, min(r.Splits.X[0], r.Splits.Y[0]), 0.8)
	assert.Less(t, max(r.Splits.XNull[0], r.Splits.X[4]), 0.5)

	data.Covariates = factor
	assert.Greater(t, analyze(t, data, Options{Permutations: 199}).P[0], 0.05, "the factor is regressed out")
}

func TestCovariatesGivePartialCorrelations(t *testing.T) {
	random := parallel.Stream(1, "partial", 0)
	x, y, z := noise(random, 30, 1), noise(random, 30, 1), noise(random, 30, 1)
	r := func(a, b *mat.Dense) float64 { return stat.Correlation(a.RawMatrix().Data, b.RawMatrix().Data, nil) }
	xy, xz, yz := r(x, y), r(x, z), r(y, z)
	s := analyze(t, Data{X: x, Y: y, Covariates: z}, Options{Weighting: Equal}).Singular[0]
	assert.InDelta(t, (xy-xz*yz)*(xy-xz*yz)/((1-xz*xz)*(1-yz*yz)), s*s, 1e-12)
}

func TestLoadingsOfAWideXAreCorrelationsWhateverItsMean(t *testing.T) {
	random := parallel.Stream(1, "loadings", 0)
	for _, components := range []int{2, narrow + 1} {
		for _, offset := range []float64{0, 1e7} {
			x := noise(random, 30, 2*gramBlock+7)
			floats.AddConst(offset, x.RawMatrix().Data)
			r := analyze(t, Data{X: x, Y: noise(random, 30, components)}, Options{Normalization: Raw})
			for loadings, scores := range map[*mat.Dense]*mat.Dense{r.X.Loadings: r.XScores, r.X.CrossLoadings: r.YScores} {
				var want mat.Dense
				want.Apply(func(j, k int, _ float64) float64 {
					return stat.Correlation(mat.Col(nil, j, x), mat.Col(nil, k, scores), nil)
				}, loadings)
				assert.True(t, mat.EqualApprox(&want, loadings, tolerance), "%d components, offset %g", components, offset)
			}
		}
	}
}

func TestUnitsDoNotMatterWithinTheBounds(t *testing.T) {
	random := parallel.Stream(1, "units", 0)
	x, y, z := noise(random, 30, 50), noise(random, 30, 2), noise(random, 30, 1)
	inUnit := func(unit float64) *Result {
		scaled := func(m *mat.Dense) *mat.Dense {
			var s mat.Dense
			s.Scale(unit, m)
			return &s
		}
		opts := Options{Normalization: Raw, Permutations: 19, Bootstraps: 50, XLoadingSpread: true}
		return analyze(t, Data{X: scaled(x), Y: scaled(y), Covariates: scaled(z)}, opts)
	}
	want := inUnit(1)
	for _, unit := range []float64{largestRaw / 10, 10 / largestRaw} {
		got := inUnit(unit)
		assert.Equal(t, want.P, got.P)
		assert.True(t, mat.EqualApprox(want.X.SalienceSpread.Low, got.X.SalienceSpread.Low, tolerance), unit)
		assert.True(t, mat.EqualApprox(want.X.LoadingSpread.Low, got.X.LoadingSpread.Low, tolerance), unit)
		assert.True(t, mat.EqualApprox(want.Y.Loadings, got.Y.Loadings, tolerance), unit)
	}
}

// A bootstrap sample that is given twice must equal the analysis of its rows.
func TestBootstrapSampleEqualsItsOwnAnalysis(t *testing.T) {
	random := parallel.Stream(1, "sample", 0)
	data := Data{X: noise(random, 40, 130), Y: noise(random, 40, 2), Groups: interleavedGroups(40, 2)}
	addFactor(data.X, mat.NewDense(40, 1, slices.Repeat([]float64{1, 3}, 20)), 50)
	rows := make([]int, 40)
	for i := range rows {
		rows[i] = 2*random.IntN(20) + i%2
	}
	for _, normalization := range []Normalization{ZScoreWithin, ZScore, RMSWithin, RMS, Raw} {
		opts := Options{Normalization: normalization, Weighting: Equal, XLoadingSpread: true}
		want := analyze(t, Data{X: takeRows(data.X, rows), Y: takeRows(data.Y, rows), Groups: data.Groups}, opts)
		opts.BootstrapRows = [][]int{rows, rows}
		got := analyze(t, data, opts)
		signs := leadingSigns(got.X.SalienceSpread.Mean)
		for wanted, spread := range map[*mat.Dense]*Spread{
			want.X.Saliences: got.X.SalienceSpread, want.X.Loadings: got.X.LoadingSpread, want.Y.Saliences: got.Y.SalienceSpread,
		} {
			assert.True(t, mat.EqualApprox(wanted, scaleColumns(spread.Mean, signs), tolerance), normalization)
		}
		opts.XLoadingSpread = false // which may skip the means of X
		alone := analyze(t, data, opts).X.SalienceSpread.Mean
		assert.True(t, mat.EqualApprox(want.X.Saliences, scaleColumns(alone, signs), tolerance), normalization)
	}
}

func TestColumnThatTurnsConstantCountsAsZero(t *testing.T) {
	x := mat.NewDense(6, 2, []float64{0.1, 1, 0.1, 5, 0.1, 2, 0.1, 7, 0.1, 3, 0.9, 4})
	rows := []int{0, 1, 2, 3, 4, 4}
	r := analyze(t, Data{X: x, Y: noise(parallel.Stream(1, "y", 0), 6, 2)}, Options{BootstrapRows: [][]int{rows, rows}, XLoadingSpread: true})
	assert.Equal(t, []float64{0, 0}, r.X.SalienceSpread.Mean.RawRowView(0))
	assert.Equal(t, []float64{0, 0}, r.X.LoadingSpread.Mean.RawRowView(0))
}

func TestComponentThatASampleLacksCountsAsZeroOnBothSides(t *testing.T) {
	random := parallel.Stream(1, "lacking", 0)
	rows := []int{0, 1, 2, 3, 0, 1, 2, 3} // four subjects, centred, span three components
	r := analyze(t, Data{X: noise(random, 8, 20), Y: noise(random, 8, 5)}, Options{BootstrapRows: [][]int{rows, rows}})
	for _, spread := range []*Spread{r.X.SalienceSpread, r.Y.SalienceSpread, r.Y.LoadingSpread} {
		assert.Positive(t, mat.Norm(spread.Mean.ColView(2), 2))
		assert.Zero(t, mat.Norm(span{3, 5}.columnsOf(spread.Mean), 2))
	}
}

func TestXIsOverwrittenOnlyIfSpareAndSound(t *testing.T) {
	random := parallel.Stream(1, "spare", 0)
	data, opts := Data{X: noise(random, 20, 50), Y: noise(random, 20, 3)}, Options{Permutations: 9, Bootstraps: 9}
	before := mat.DenseCopyOf(data.X)
	want := analyze(t, data, opts)
	require.True(t, mat.Equal(before, data.X))

	data.SpareX = true
	_, err := Analyze(t.Context(), Data{X: data.X, Y: mat.NewDense(20, 1, nil), SpareX: true}, opts)
	require.ErrorAs(t, err, new(*ConstantError))
	require.True(t, mat.Equal(before, data.X))
	assert.Equal(t, want, analyze(t, data, opts))
	assert.False(t, mat.Equal(before, data.X))
}

func TestThreadsDoNotMatter(t *testing.T) {
	random := parallel.Stream(1, "threads", 0)
	data := Data{X: noise(random, 30, 300), Y: noise(random, 30, 2), Groups: interleavedGroups(30, 2)}
	for _, opts := range []Options{{}, {XLoadingSpread: true, Splits: 5}, {XLoadingSpread: true, keepNothing: true}} {
		opts.Permutations, opts.Bootstraps = 130, 163
		var results [2]*Result
		for i, threads := range []int{1, 5} {
			var err error
			results[i], err = Analyze(parallel.WithThreads(t.Context(), threads), data, opts)
			require.NoError(t, err)
		}
		assert.Equal(t, results[0], results[1])
	}
}

func TestBadDataIsReported(t *testing.T) {
	random := parallel.Stream(1, "bad", 0)
	x, y, groups := noise(random, 6, 2), noise(random, 6, 2), interleavedGroups(6, 2)
	halfConstant := mat.NewDense(6, 1, []float64{1, 0.1, 2, 0.1, 3, 0.1})
	for _, c := range []struct {
		data Data
		opts Options
		want error
	}{
		{Data{X: halfConstant, Y: y, Groups: groups}, Options{}, &ConstantError{Columns: []int{0}, Group: 1}},
		{Data{X: x, Y: y, Covariates: span{1, 2}.columnsOf(y)}, Options{}, &ConstantError{InY: true, Columns: []int{1}, Group: -1}},
		{Data{X: x, Y: y, Groups: interleavedGroups(6, 3)}, Options{}, &SmallGroupError{Size: 2, Needed: 3}},
		{Data{X: x, Y: y}, Options{PermutationRows: [][]int{{0, 0, 2, 3, 4, 5}}}, &ResampleError{Fault: "repeats a subject, so it is no permutation"}},
		{Data{X: x, Y: y, Groups: groups}, Options{BootstrapRows: [][]int{{1, 1, 2, 3, 4, 5}}}, &ResampleError{Bootstrap: true, Fault: "moves a subject into another group"}},
	} {
		_, err := Analyze(t.Context(), c.data, c.opts)
		assert.Equal(t, c.want, err)
	}
}

func TestValuesThatWouldLoseTheirDigitsAreRefused(t *testing.T) {
	random := parallel.Stream(1, "extreme", 0)
	second := func(factor, offset float64) *mat.Dense {
		m := noise(random, 9, 2)
		for i := range 9 {
			m.Set(i, 1, factor*m.At(i, 1)+offset)
		}
		return m
	}
	apart := second(1, 1e6) // its groups differ by far more than their members
	for i := 0; i < 9; i += 2 {
		apart.Set(i, 1, 2*apart.At(i, 1))
	}
	for _, c := range []struct {
		data Data
		opts Options
		inY  bool
	}{
		{Data{X: second(1, 0), Y: second(1, -1e160)}, Options{}, true},
		{Data{X: second(1e-160, 0), Y: second(1, 0)}, Options{}, false},
		{Data{X: second(1, 2e25), Y: second(1, 0)}, Options{Normalization: Raw}, false},
		{Data{X: second(1, 3e4), Y: second(1, 0)}, Options{Normalization: RMS, Bootstraps: 9, XLoadingSpread: true}, false},
		{Data{X: apart, Y: second(1, 0), Groups: interleavedGroups(9, 2)}, Options{Normalization: RMSWithin, Bootstraps: 9, XLoadingSpread: true}, false},
	} {
		_, err := Analyze(t.Context(), c.data, c.opts)
		var refused *ScaleError
		require.ErrorAs(t, err, &refused)
		assert.Equal(t, []int{1}, refused.Columns)
		assert.Equal(t, c.inY, refused.InY)
	}
	analyze(t, Data{X: second(1e-30, 1e-24), Y: second(1e30, 0)}, Options{Bootstraps: 9, XLoadingSpread: true})
}

func requireIntervalOfAFullSort(t require.TestingT, values []float64) {
	sorted := slices.Sorted(slices.Values(values))
	quantile := func(q float64) float64 {
		position := min(max(float64(len(sorted))*q+0.5, 1), float64(len(sorted))) - 1
		i := min(int(position), len(sorted)-2)
		return sorted[i] + (position-float64(i))*(sorted[i+1]-sorted[i])
	}
	s := newSpread(1, 1)
	s.fill(0, mat.NewDense(1, len(values), values), new(mat.Dense))
	require.InDelta(t, quantile(0.025), s.Low.At(0, 0), 1e-10)
	require.InDelta(t, quantile(0.975), s.High.At(0, 0), 1e-10)
}

func TestIntervalsEqualThoseOfAFullSort(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		requireIntervalOfAFullSort(t, rapid.SliceOfN(rapid.Float64Range(-100, 100), 2, 300).Draw(t, "values"))
	})
}

func TestIntervalsOfManySamplesWhateverTheirShape(t *testing.T) {
	var random *rand.Rand
	for name, draw := range map[string]func() float64{
		"normal":       func() float64 { return random.NormFloat64() },
		"uniform":      func() float64 { return random.Float64() },
		"skewed":       func() float64 { return random.ExpFloat64() },
		"heavy-tailed": func() float64 { return math.Pow(random.NormFloat64(), 5) },
		"tied":         func() float64 { return math.Round(2 * random.NormFloat64()) },
		"two-valued":   func() float64 { return math.Copysign(1, random.Float64()-0.025) },
		"constant":     func() float64 { return 0.1 },
	} {
		t.Run(name, func(t *testing.T) {
			random = parallel.Stream(1, name, 0)
			for m := 2; m < 3000; m += 1 + m/20 {
				values := make([]float64, m)
				for i := range values {
					values[i] = draw()
				}
				requireIntervalOfAFullSort(t, values)
			}
		})
	}
}

func BenchmarkAnalyze(b *testing.B) {
	random := parallel.Stream(1, "benchmark", 0)
	data := Data{X: noise(random, 120, 4950), Y: noise(random, 120, 5)}
	for b.Loop() {
		_, err := Analyze(b.Context(), data, Options{Permutations: DefaultPermutations, Bootstraps: DefaultBootstraps})
		require.NoError(b, err)
	}
}
