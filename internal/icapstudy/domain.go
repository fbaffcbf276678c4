// Package icapstudy holds the protocol of the iCAPs analysis and its files. The
// three stages talk only through those files: Scan.Write stores a deconvolved
// scan, Cluster reads stored scans and writes maps, and Regress reads both. So
// the stages give the same bytes whether they run together or apart.
package icapstudy

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/dataio/array"
	"github.com/fmri-net/fmri-net/internal/dataio/nifti"
	"github.com/fmri-net/fmri-net/internal/dataio/output"
	"github.com/fmri-net/fmri-net/internal/icaps"
)

// Domain says what the columns of series or maps stand for.
type Domain struct {
	Grid    *nifti.Geometry // nil for regions
	Regions []string        // all of the input's, without a grid; "" where not known
	Named   bool            // the regions have real names
	Columns []int           // ascending places in the grid (x fastest) or among the regions
}

// size returns the number of places.
func (d Domain) size() int {
	if d.Grid != nil {
		return d.Grid.Voxels()
	}
	return len(d.Regions)
}

// Space returns where the columns lie, or nil for regions.
func (d Domain) Space() *icaps.Space {
	if d.Grid == nil {
		return nil
	}
	return &icaps.Space{Dims: d.Grid.Size, Voxels: d.Columns}
}

// whole returns the domain with a column for every place.
func (d Domain) whole() Domain {
	d.Columns = make([]int, d.size())
	for i := range d.Columns {
		d.Columns[i] = i
	}
	return d
}

// unit is the word for the columns.
func (d Domain) unit() string {
	if d.Grid != nil {
		return "voxels"
	}
	return "regions"
}

// difference words how the places of another domain differ, or returns "".
func (d Domain) difference(other Domain) string {
	switch {
	case d.unit() != other.unit():
		return fmt.Sprintf("%s against %s", d.unit(), other.unit())
	case d.Grid != nil:
		return gridDifference(*d.Grid, *other.Grid)
	case d.size() != other.size():
		return fmt.Sprintf("%d regions against %d", d.size(), other.size())
	}
	// Numbers tell regions apart as names do: they may be an atlas's labels, or
	// what --regions kept. Only names against numbers are matched by order.
	if d.Named != other.Named || d.counted() && other.counted() {
		return ""
	}
	for i, name := range d.Regions {
		if theirs := other.Regions[i]; name != theirs && name != "" && theirs != "" {
			return fmt.Sprintf("region %d is %s against %s", i+1, name, theirs)
		}
	}
	return ""
}

// counted reports whether the regions are merely numbered in order, from 0 or 1.
func (d Domain) counted() bool {
	first := 1
	if slices.Index(d.Regions, "0") == 0 {
		first = 0
	}
	for i, name := range d.Regions {
		if name != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// gridDifference allows affines to differ by rounding: a thousandth of a millimetre.
func gridDifference(a, b nifti.Geometry) string {
	if a.Size != b.Size {
		return fmt.Sprintf("a grid of %s against %s", array.Describe(a.Size[:]), array.Describe(b.Size[:]))
	}
	first, second := a.Affine(), b.Affine()
	for i := range first {
		for j, x := range first[i] {
			if !(math.Abs(x-second[i][j]) <= 1e-3) {
				return fmt.Sprintf("row %d, column %d of the affine is %.6g against %.6g", i+1, j+1, x, second[i][j])
			}
		}
	}
	return ""
}

// within returns the domain cut down to the columns that the other has too.
func (d Domain) within(other Domain) Domain {
	d.Columns = slices.DeleteFunc(slices.Clone(d.Columns), func(place int) bool {
		_, shared := slices.BinarySearch(other.Columns, place)
		return !shared
	})
	return d
}

// positions returns where the columns of a part of the domain stand in it.
func (d Domain) positions(part Domain) []int {
	positions := make([]int, len(part.Columns))
	for i, place := range part.Columns {
		positions[i], _ = slices.BinarySearch(d.Columns, place)
	}
	return positions
}

// pick returns the given columns of a matrix.
func pick(m *mat.Dense, columns []int) *mat.Dense {
	rows, all := m.Dims()
	if len(columns) == all && slices.IsSorted(columns) {
		return m
	}
	picked := mat.NewDense(rows, len(columns), nil)
	for i := range rows {
		gather(picked.RawRowView(i), m.RawRowView(i), columns)
	}
	return picked
}

func gather[T float32 | float64](dst []T, values []float64, places []int) {
	for i, place := range places {
		dst[i] = T(values[place])
	}
}

// spread returns a value for every place, with fill where there is no column.
func (d Domain) spread(values []float64, fill float64) []float64 {
	all := slices.Repeat([]float64{fill}, d.size())
	for i, place := range d.Columns {
		all[place] = values[i]
	}
	return all
}

// Image returns the content of a .nii.gz file with a volume for each row, and 0
// outside the columns. The TR is 0 unless the rows are time.
func (d Domain) Image(rows *mat.Dense, tr float64) output.Content {
	return d.encode(nifti.Encoding{Volumes: rows.RawMatrix().Rows, TR: tr}, rows.RawRowView)
}

// Mask returns the content of a 3-D .nii.gz file that is 1 at the columns.
func (d Domain) Mask() output.Content {
	return d.encode(nifti.Encoding{}, func(int) []float64 { return slices.Repeat([]float64{1}, len(d.Columns)) })
}

func (d Domain) encode(encoding nifti.Encoding, row func(int) []float64) output.Content {
	encoding.Geometry, encoding.Gzip = *d.Grid, true
	return func(w io.Writer) error {
		return nifti.Encode(w, encoding, func(volume int, voxels []float64) { copy(voxels, d.spread(row(volume), 0)) })
	}
}

// spreadRows returns each row with a value for every place, NaN outside the columns.
func (d Domain) spreadRows(m *mat.Dense) *mat.Dense {
	all := mat.NewDense(m.RawMatrix().Rows, d.size(), nil)
	for i := range m.RawMatrix().Rows {
		all.SetRow(i, d.spread(m.RawRowView(i), math.NaN()))
	}
	return all
}
