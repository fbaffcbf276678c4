package relate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/dataio"
	"github.com/fmri-net/fmri-net/internal/people"
	"github.com/fmri-net/fmri-net/internal/scanid"
)

// measures holds numbers about scans.
type measures struct {
	name   string // for messages
	source dataio.Source
	scans  []scanid.Scan
	hasIDs bool

	settings settings // if they came from one of several files

	names   []string   // of the measures
	regions []string   // nil if a measure has one value for each scan
	edges   bool       // there is a value for each pair of regions, and not for each region
	values  *mat.Dense // scans × (measures · nodes), measure after measure

	header []string      // of the table that they came from, if any
	table  *people.Table // each scan's first row, if they came from a single table
}

// request says which measures to read.
type request struct {
	columns  []string // nil for all
	flag     string   // that gave the columns
	reserved []string // columns that are no measures
	keys     []string // columns that tell apart the scans of one id
}

// nodes names the values of one measure: regions, or edges as a--b.
func (m *measures) nodes() []string {
	if !m.edges {
		return m.regions
	}
	var edges []string
	for i, a := range m.regions {
		for _, b := range m.regions[i+1:] {
			edges = append(edges, a+"--"+b)
		}
	}
	return edges
}

// variables names the columns of values.
func (m *measures) variables() []string {
	nodes := m.nodes()
	switch {
	case nodes == nil:
		return m.names
	case len(m.names) == 1:
		return nodes
	}
	var variables []string
	for _, name := range m.names {
		for _, node := range nodes {
			variables = append(variables, node+":"+name)
		}
	}
	return variables
}

func (in *Inputs) readMeasures(ctx context.Context, r request) (*measures, error) {
	if len(in.Measures) > 1 {
		return in.readFiles(ctx, r)
	}
	read := in.readTable
	if isArray(in.Measures[0]) {
		read = in.readArray
	}
	m, err := read(in.Measures[0], r, in.Log)
	if err != nil {
		return nil, err
	}
	in.record("", m.source)
	return m, nil
}

func isArray(path string) bool {
	return slices.Contains([]string{".npy", ".npz", ".mat"}, strings.ToLower(filepath.Ext(path)))
}

// readArray reads subjects × variables without turning them into text, for
// there may be a hundred million.
func (in *Inputs) readArray(path string, r request, _ people.Log) (*measures, error) {
	options := dataio.Options{Layout: dataio.TimeByRegion, Var: in.Options.Var, Regions: strings.Join(r.columns, ","), AllowGaps: true}
	series, err := dataio.ReadSeries(path, options)
	if errors.Is(err, dataio.ErrNotSeries) {
		return nil, fmt.Errorf("%s: it is no array of subjects x variables: give that, or one matrix for each subject", path)
	} else if err != nil {
		return nil, err
	}
	m := &measures{name: series.Name(), source: series.Source, names: series.Names, values: series.Data}
	rows, columns := m.values.Dims()
	m.scans = numberedScans(rows)
	data, coded := m.values.RawMatrix().Data, 0
	for i, value := range data {
		if math.IsInf(value, 0) {
			return nil, fmt.Errorf("%s: row %d, column %s is infinite: mend it, or write NaN if it is missing", m.name, i/columns+1, m.names[i%columns])
		} else if slices.Contains(in.Options.MissingCodes, value) {
			data[i], coded = math.NaN(), coded+1
		}
	}
	if coded > 0 {
		in.Log.Warnf("%s: %d values of %v are taken as missing (--missing none keeps them)", m.name, coded, in.Options.MissingCodes)
	}
	return m, nil
}

func numberedScans(count int) []scanid.Scan {
	scans := make([]scanid.Scan, count)
	for i := range scans {
		scans[i] = scanid.Scan{ID: strconv.Itoa(i + 1), Subject: strconv.Itoa(i + 1)}
	}
	return scans
}

// take returns some rows and columns of a matrix, which is the matrix itself if they are all.
func take(m *mat.Dense, rows, columns []int) *mat.Dense {
	if r, c := m.Dims(); r == len(rows) && c == len(columns) && slices.IsSorted(rows) && slices.IsSorted(columns) {
		return m
	}
	taken := mat.NewDense(len(rows), len(columns), nil)
	for i, row := range rows {
		from, to := m.RawRowView(row), taken.RawRowView(i)
		for j, column := range columns {
			to[j] = from[column]
		}
	}
	return taken
}

// countValues returns how many of the given rows have a value in each column.
func countValues(m *mat.Dense, rows []int) []int {
	counts := make([]int, m.RawMatrix().Cols)
	for _, row := range rows {
		for j, value := range m.RawRowView(row) {
			counts[j] += flag(!math.IsNaN(value))
		}
	}
	return counts
}
