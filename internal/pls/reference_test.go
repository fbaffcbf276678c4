package pls

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/testutil"
)

const tolerance = 1e-9

// fixture is a JSON object of numbers, lists, matrices and further objects.
type fixture map[string]json.RawMessage

func readFixture(t *testing.T, name string) (f fixture) {
	testutil.ReadJSON(t, testutil.Testdata(t, "pls/"+name+".json"), &f)
	return f
}

func entry[T any](t *testing.T, f fixture, key string) (value T) {
	require.NoError(t, json.Unmarshal(f[key], &value), key)
	return value
}

func (f fixture) list(t *testing.T, key string, got []float64) {
	t.Helper()
	want := entry[[]float64](t, f, key)
	require.Len(t, got, len(want), key)
	assert.InDeltaSlice(t, want, got, tolerance, key)
}

func (f fixture) matrix(t *testing.T, key string, got *mat.Dense) {
	t.Helper()
	want := entry[[][]float64](t, f, key)
	require.Len(t, want, got.RawMatrix().Rows, key)
	for i, row := range want {
		require.Len(t, got.RawRowView(i), len(row), key)
		require.InDeltaSlice(t, row, got.RawRowView(i), tolerance, "%s row %d", key, i)
	}
}

func (f fixture) spread(t *testing.T, key string, got *Spread) {
	t.Helper()
	f.matrix(t, key+"_sd", got.SD)
	f.matrix(t, key+"_lo", got.Low)
	f.matrix(t, key+"_hi", got.High)
}

func readCSV(t *testing.T, name string) [][]string {
	file, err := os.Open(testutil.Testdata(t, "pls/"+name))
	require.NoError(t, err)
	rows, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	require.NoError(t, file.Close())
	return rows
}

func readIndices(t *testing.T, name string) (resamples [][]int) {
	for _, line := range readCSV(t, name) {
		rows := make([]int, len(line))
		for i, cell := range line {
			var err error
			rows[i], err = strconv.Atoi(cell)
			require.NoError(t, err)
		}
		resamples = append(resamples, rows)
	}
	return resamples
}

// referenceCase returns the first columns of X with Y, and the resamples that go with them.
func referenceCase(t *testing.T, columns int, grouped bool) (Data, Options) {
	rows := readCSV(t, "input.csv")[1:]
	all := mat.NewDense(len(rows), 14, nil)
	all.Apply(func(i, j int, _ float64) float64 {
		value, err := strconv.ParseFloat(rows[i][j+1], 64)
		require.NoError(t, err)
		return value
	}, all)
	data, kind := Data{X: span{1, 1 + columns}.columnsOf(all), Y: span{11, 14}.columnsOf(all)}, "all.csv"
	if grouped {
		kind = "within.csv"
		for i := range rows {
			data.Groups = append(data.Groups, int(all.At(i, 0))-1)
		}
	}
	return data, Options{XLoadingSpread: true, PermutationRows: readIndices(t, "perm_"+kind), BootstrapRows: readIndices(t, "boot_"+kind)}
}

// analyze also requires the same spreads from the bootstrap of a large X, which keeps no R°.
func analyze(t *testing.T, data Data, opts Options) *Result {
	t.Helper()
	result, err := Analyze(t.Context(), data, opts)
	require.NoError(t, err)
	if result.X.SalienceSpread == nil {
		return result
	}
	opts.keepNothing = true
	other, err := Analyze(t.Context(), data, opts)
	require.NoError(t, err)
	for _, pair := range [][2]*Spread{{result.X.SalienceSpread, other.X.SalienceSpread}, {result.X.LoadingSpread, other.X.LoadingSpread}} {
		if a, b := pair[0], pair[1]; a != nil {
			require.True(t, mat.EqualApprox(a.Mean, b.Mean, 1e-11) && mat.EqualApprox(a.SD, b.SD, 1e-11), "moments")
			require.True(t, mat.EqualApprox(a.Low, b.Low, 1e-11) && mat.EqualApprox(a.High, b.High, 1e-11), "intervals")
		}
	}
	return result
}

func TestEqualsMyPLS(t *testing.T) {
	for _, name := range []string{"ungrouped", "grouped", "tall"} {
		t.Run(name, func(t *testing.T) {
			f := readFixture(t, "mypls_"+name)
			data, opts := referenceCase(t, entry[int](t, f, "x_columns"), entry[bool](t, f, "grouped"))
			for statistic, alignment := range map[Statistic]Alignment{Plain: Mode1, Rotated: Mode2} {
				opts.Statistic, opts.Alignment = statistic, alignment
				r := analyze(t, data, opts)
				f.list(t, "singular_values", r.Singular)
				f.list(t, "explained", r.Explained)
				f.list(t, "p_"+string(statistic), r.P)
				for key, got := range map[string]*mat.Dense{
					"U": r.Y.Saliences, "V": r.X.Saliences, "Lx": r.XScores, "Ly": r.YScores,
					"corr_X_Lx": r.X.Loadings, "corr_X_Ly": r.X.CrossLoadings, "corr_Y_Ly": r.Y.Loadings, "corr_Y_Lx": r.Y.CrossLoadings,
					"null_" + string(statistic) + "_first3": span{0, 3}.rowsOf(r.Null),
				} {
					f.matrix(t, key, got)
				}
				boot := entry[fixture](t, f, "boot_"+string(alignment))
				for key, got := range map[string]*Spread{
					"U": r.Y.SalienceSpread, "V": r.X.SalienceSpread, "corr_X_Lx": r.X.LoadingSpread, "corr_Y_Ly": r.Y.LoadingSpread,
				} {
					boot.spread(t, key, got)
					boot.matrix(t, key+"_mean", got.Mean)
				}
			}
		})
	}
}

func TestNormalizationsEqualMyPLS(t *testing.T) {
	data, _ := referenceCase(t, 10, true)
	for number, normalization := range map[int]Normalization{1: ZScore, 3: RMS, 4: RMSWithin} {
		f := entry[fixture](t, readFixture(t, "mypls_normalisations"), fmt.Sprint("normalisation_", number))
		r := analyze(t, data, Options{Normalization: normalization})
		f.list(t, "singular_values", r.Singular)
		f.list(t, "U1", mat.Col(nil, 0, r.Y.Saliences))
		f.list(t, "V1", mat.Col(nil, 0, r.X.Saliences))
	}
}

func TestEqualWeightsEqualPyls(t *testing.T) {
	for name, grouped := range map[string]bool{"pyls_ungrouped": false, "pyls_grouped": true} {
		f := readFixture(t, name)
		data, opts := referenceCase(t, 10, grouped)
		for _, opts.Statistic = range []Statistic{Plain, Rotated} {
			opts.Weighting = Equal
			r := analyze(t, data, opts)
			f.list(t, "singular_values", r.Singular)
			f.list(t, "explained", r.Explained)
			f.list(t, "p_"+string(opts.Statistic), r.P)
			f.matrix(t, "U", r.Y.Saliences)
			f.matrix(t, "V", r.X.Saliences)
		}
	}
}

func TestAlignmentBySignEqualsNumPy(t *testing.T) {
	for name, grouped := range map[string]bool{"ungrouped": false, "grouped": true} {
		f := entry[fixture](t, readFixture(t, "numpy_boot_sign"), name)
		data, opts := referenceCase(t, 10, grouped)
		r := analyze(t, data, opts)
		f.spread(t, "U", r.Y.SalienceSpread)
		f.spread(t, "V", r.X.SalienceSpread)
	}
}

// With every column of X taken 49 times, s grows by 7, V shrinks by 7, and p and
// the loadings stay. That reaches XXᵀ and several blocks of columns.
func TestWideXEqualsMyPLS(t *testing.T) {
	f := readFixture(t, "mypls_grouped")
	data, opts := referenceCase(t, 10, true)
	wide := mat.NewDense(45, 490, nil)
	wide.Apply(func(i, j int, _ float64) float64 { return data.X.At(i, j%10) }, wide)
	data.X, opts.Statistic, opts.Alignment = wide, Rotated, Mode2
	r := analyze(t, data, opts)
	f.list(t, "p_rotated", r.P)
	r.Null.Scale(1.0/7, r.Null)
	f.matrix(t, "null_rotated_first3", span{0, 3}.rowsOf(r.Null))
	boot := entry[fixture](t, f, "boot_mode2")
	r.X.SalienceSpread.Low.Scale(7, r.X.SalienceSpread.Low)
	for _, copies := range cut(490, 10) {
		boot.matrix(t, "V_lo", copies.rowsOf(r.X.SalienceSpread.Low))
		boot.matrix(t, "corr_X_Lx_hi", copies.rowsOf(r.X.LoadingSpread.High))
	}
}

func TestDomainScoreEqualsScikitLearn(t *testing.T) {
	f := readFixture(t, "sklearn_domain_score")
	data, _ := referenceCase(t, 4, true)
	var members [3][]int
	for i, group := range data.Groups {
		members[group] = append(members[group], i)
	}
	d, err := ScoreDomain(data.X, members[2], members[0], 2)
	require.NoError(t, err)
	f.list(t, "weights", mat.Col(nil, 0, d.Weights))
	f.list(t, "score", mat.Col(nil, 0, d.Scores))
	assert.InDelta(t, entry[float64](t, f, "explained"), d.Explained[0], tolerance)

	data.X.Set(members[1][0], 2, math.NaN())
	d, err = ScoreDomain(data.X, members[2], members[0], 1)
	require.NoError(t, err)
	assert.True(t, math.IsNaN(d.Scores.At(members[1][0], 0)))
	_, err = ScoreDomain(data.X, members[2], members[0], 5)
	assert.ErrorContains(t, err, "only 4 independent")
}
