package icapstudy

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/dataio"
	"github.com/fmri-net/fmri-net/internal/dataio/nifti"
	"github.com/fmri-net/fmri-net/internal/dataio/npy"
	"github.com/fmri-net/fmri-net/internal/dataio/output"
)

func cube(shift float64, columns ...int) Domain {
	return Domain{Grid: new(nifti.NewGeometry([3]int{2, 2, 2}, [3][4]float64{{3, 0, 0, shift}, {0, 3}, {0, 0, 3}})), Columns: columns}
}

func encoded(t *testing.T, content output.Content) *bytes.Buffer {
	var buffer bytes.Buffer
	require.NoError(t, content(&buffer))
	return &buffer
}

func TestTheArrayListsVoxelsAsNumPyDoes(t *testing.T) {
	buffer := encoded(t, cube(0, 0, 1, 2, 4, 7).array(mat.NewDense(1, 5, []float64{0, 1, 2, 4, 7})))
	got, err := npy.Decode(buffer, int64(buffer.Len()))
	require.NoError(t, err)
	assert.Equal(t, []float64{0, 4, 2, 1, 7}, got.Values)
}

func TestDomainsDifferByMoreThanRounding(t *testing.T) {
	assert.Empty(t, cube(0).difference(cube(1e-5)))
	assert.Contains(t, cube(0).difference(cube(1.5)), "row 1, column 4 of the affine is 0 against 1.5")
	named := Domain{Regions: []string{"V1", "V2"}, Named: true}
	assert.Empty(t, named.difference(Domain{Regions: []string{"1", "2"}}))
	assert.Equal(t, "region 1 is V1 against V2", named.difference(Domain{Regions: []string{"V2", "V1"}, Named: true}))
}

func TestNumberedRegionsMustHaveTheSameNumbers(t *testing.T) {
	numbered := func(names ...string) Domain { return Domain{Regions: names}.whole() }
	assert.Equal(t, "region 2 is 2 against 3", numbered("1", "2").difference(numbered("1", "3")))
	assert.Empty(t, numbered("1", "2").difference(numbered("0", "1")))
	assert.Empty(t, numbered("", "").difference(numbered("2001", "2002")))

	named := Domain{Regions: []string{"V1", "V2"}, Named: true}.whole()
	cohort := Cohort{{ID: "a", Domain: numbered("1", "2")}, {ID: "b", Domain: named}, {ID: "c", Domain: numbered("3", "4")}}
	_, err := cohort.common()
	require.ErrorContains(t, err, "c and a are not in one space")
	common, err := cohort[:2].common()
	require.NoError(t, err)
	assert.Equal(t, named, common)
}

func TestMapsAreFittedOnTheVoxelsThatTheyShareWithAScan(t *testing.T) {
	path := filepath.Join(t.TempDir(), "maps.nii.gz")
	stored := mat.NewDense(2, 4, []float64{1, 2, math.NaN(), 0, 5, 6, 7, 8})
	require.NoError(t, os.WriteFile(path, encoded(t, cube(0, 1, 2, 5, 6).Image(stored, 0)).Bytes(), 0o666))
	maps, err := ReadMaps(path)
	require.NoError(t, err)
	values, shared, err := maps.on(cube(0, 0, 2, 5, 6), "the scan")
	require.NoError(t, err)
	assert.Equal(t, []int{2, 6}, shared.Columns)
	assert.Equal(t, []float64{2, 0, 6, 8}, values.RawMatrix().Data)
}

func TestTheComputedMaskDropsDarkVoxelsUnlessTheMeansAreGone(t *testing.T) {
	for _, c := range []struct {
		means []float64
		want  []int
	}{{[]float64{900, 20, 1000, 800}, []int{0, 2, 3}}, {[]float64{0, 0.1, -0.1, 0.2}, []int{0, 1, 2, 3}}} {
		series := mat.NewDense(4, 5, nil)
		series.Apply(func(at, v int, _ float64) float64 {
			if v == len(c.means) {
				return 1000 // bright, but constant
			}
			return c.means[v] + float64(1-2*(at%2))
		}, series)
		image, err := dataio.OpenImage("-", dataio.Options{Stdin: encoded(t, cube(0, 0, 1, 2, 3, 4).Image(series, 2))})
		require.NoError(t, err)
		got, err := ComputeMask(image)
		require.NoError(t, err)
		assert.Equal(t, c.want, got)
	}
}

func TestASubjectsScansAreExcludedTogether(t *testing.T) {
	scan := func(subject string, scrubbed int) *Scan {
		return &Scan{Facts: Facts{Subject: subject, Acquired: 100, Scrubbed: &scrubbed}}
	}
	all := Cohort{scan("a", 90), scan("a", 30), scan("b", 70), scan("b", 51)}
	kept, err := Exclusion{MaxScrubbed: 0.6}.apply(all)
	require.NoError(t, err)
	assert.Equal(t, all[:2], kept)
}
