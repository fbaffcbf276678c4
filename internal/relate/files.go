package relate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/dataio"
	"github.com/fmri-net/fmri-net/internal/dataio/limit"
	"github.com/fmri-net/fmri-net/internal/parallel"
	"github.com/fmri-net/fmri-net/internal/people"
	"github.com/fmri-net/fmri-net/internal/scanid"
)

// heldLog keeps messages until it is their turn.
type heldLog []string

func (h *heldLog) Warnf(format string, args ...any) { *h = append(*h, fmt.Sprintf(format, args...)) }
func (h *heldLog) Notef(string, ...any)             {}

// readFiles stacks a file for each scan. The first decides which measures are read.
func (in *Inputs) readFiles(ctx context.Context, r request) (*measures, error) {
	parts, logs := make([]*measures, len(in.Measures)), make([]heldLog, len(in.Measures))
	r.keys = nil // predictors come only from a single table
	var err error
	if parts[0], err = in.readFile(in.Measures[0], r, &logs[0]); err != nil {
		return nil, err
	}
	if err := limit.Memory(16 * float64(len(parts)) * float64(len(parts[0].values.RawMatrix().Data))); err != nil {
		return nil, err
	}
	if !parts[0].edges {
		r.columns = parts[0].names
	}
	err = parallel.For(ctx, len(parts)-1, func(i int) (err error) {
		parts[i+1], err = in.readFile(in.Measures[i+1], r, &logs[i+1])
		return err
	})
	if err != nil {
		return nil, err
	}
	for i, part := range parts {
		in.record("", part.source)
		for _, warning := range logs[i] {
			in.Log.Warnf("%s", warning)
		}
	}
	checkSettings(in.Log, parts)
	if !slices.ContainsFunc(parts, func(part *measures) bool { return part.hasIDs }) {
		scans, err := in.Rules.NameAll(in.Sources)
		if err != nil {
			return nil, err
		}
		for i, part := range parts {
			part.scans[0] = scans[i]
		}
	}
	return stack(parts)
}

// readFile keeps only the settings of a file's record, for it is large and there may be thousands.
func (in *Inputs) readFile(path string, r request, log people.Log) (*measures, error) {
	m, err := in.readMatrixOrTable(path, r, log)
	if err != nil {
		return nil, err
	}
	m.settings, m.source.Record = settingsOf(m.source.Record), nil
	return m, nil
}

func (in *Inputs) readMatrixOrTable(path string, r request, log people.Log) (*measures, error) {
	options := dataio.Options{Var: in.Options.Var}
	if path == scanid.Stdin {
		return nil, errors.New("standard input cannot be one of several files: name a file")
	}
	network, err := dataio.ReadNetwork(path, options)
	if err == nil && network.Series == nil {
		return matrixMeasures(network, r, log)
	}
	if !isArray(path) {
		if m, tableErr := in.readTable(path, r, log); tableErr != nil || m.hasIDs || m.regions != nil {
			return m, tableErr
		}
	}
	if errors.Is(err, dataio.ErrAsymmetric) {
		return nil, fmt.Errorf("%s: the matrix is not symmetric. To use both directions, give tables with a column region, as -o '{id}.tsv' writes them", path)
	}
	return nil, cmp.Or(err, fmt.Errorf("%s: it is neither a symmetric matrix nor a table with a column id or region. For time series, run fc first", path))
}

func matrixMeasures(network *dataio.Network, r request, log people.Log) (*measures, error) {
	n := len(network.Names)
	switch {
	case len(network.Layers) > 1 || n < 2:
		return nil, fmt.Errorf("%s: it holds %d layers of %d regions: give one matrix for each scan", network.Name(), len(network.Layers), n)
	case r.columns != nil && !slices.Equal(r.columns, []string{edgeMeasure}):
		return nil, fmt.Errorf("%s: it is a matrix, whose one measure is called %s: leave out %s, or give it that name", network.Name(), edgeMeasure, r.flag)
	}
	for _, warning := range network.Warnings {
		log.Warnf("%s", warning)
	}
	m := &measures{name: network.Name(), source: network.Source, scans: numberedScans(1), regions: network.Names}
	m.keepEdges(mat.NewDense(1, n*n, network.Layers[0].RawMatrix().Data))
	return m, nil
}

// edgeMeasure is the name of the values of a matrix.
const edgeMeasure = "weight"

// keepEdges sets the values to the upper triangles of flattened matrices.
func (m *measures) keepEdges(matrices *mat.Dense) {
	n := len(m.regions)
	m.names, m.edges, m.values = []string{edgeMeasure}, true, mat.NewDense(len(m.scans), n*(n-1)/2, nil)
	for scan := range m.scans {
		edges := m.values.RawRowView(scan)[:0]
		for i := range n {
			edges = append(edges, matrices.RawRowView(scan)[i*n+i+1:(i+1)*n]...)
		}
	}
}

// stack joins parts whose regions have the same names, in whatever order.
func stack(parts []*measures) (*measures, error) {
	first, owners := parts[0], map[string]string{}
	all := &measures{
		name: fmt.Sprintf("%s and %d more files", first.name, len(parts)-1), hasIDs: true,
		names: first.names, regions: first.regions, edges: first.edges, header: first.header,
	}
	for _, part := range parts {
		for _, scan := range part.scans {
			if owner, taken := owners[scan.ID]; taken {
				return nil, fmt.Errorf("the id %s is a duplicate, in %s and %s: give each scan once", scan.ID, owner, part.name)
			}
			owners[scan.ID], all.scans = part.name, append(all.scans, scan)
		}
	}
	all.values = mat.NewDense(len(all.scans), first.values.RawMatrix().Cols, nil)
	row := 0
	for _, part := range parts {
		columns, err := part.columnsLike(first)
		if err != nil {
			return nil, err
		}
		for i := range part.scans {
			values := part.values.RawRowView(i)
			if columns != nil {
				values = people.Pick(values, columns)
			}
			all.values.SetRow(row, values)
			row++
		}
	}
	return all, nil
}

// columnsLike returns m's columns in the order of the model's, or nil if they are in it already.
func (m *measures) columnsLike(model *measures) ([]int, error) {
	if m.edges != model.edges || m.hasIDs != model.hasIDs || !slices.Equal(m.names, model.names) {
		return nil, fmt.Errorf("%s and %s are not of one kind: give only matrices, or only tables with the same columns", model.name, m.name)
	}
	if slices.Equal(m.regions, model.regions) {
		return nil, nil
	}
	n, places := len(m.regions), make([]int, len(model.regions))
	for i, region := range model.regions {
		places[i] = slices.Index(m.regions, region)
	}
	if n != len(places) || slices.Contains(places, -1) {
		return nil, fmt.Errorf("%s (%d regions) and %s (%d) do not name the same regions: use one atlas for all scans", model.name, len(places), m.name, n)
	}
	var columns []int
	for measure := range m.names {
		for i, a := range places {
			if !m.edges {
				columns = append(columns, measure*n+a)
				continue
			}
			for _, b := range places[i+1:] {
				low, high := min(a, b), max(a, b)
				columns = append(columns, low*(2*n-low-1)/2+high-low-1)
			}
		}
	}
	return columns, nil
}
