package relate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/dataio/output"
	"github.com/fmri-net/fmri-net/internal/pls"
	"github.com/fmri-net/fmri-net/internal/report"
)

// Main returns the table of components.
func (a *PLSC) Main() *output.Table {
	r := a.result
	table := output.NewTable(len(r.Singular))
	table.Column("component", func(k int) any { return k + 1 })
	table.Floats("singular_value", r.Singular)
	table.Floats("explained", r.Explained)
	table.Floats("p", r.P)
	if r.Splits != nil {
		table.Floats("x_stability", r.Splits.X)
		table.Floats("x_stability_null", r.Splits.XNull)
		table.Floats("y_stability", r.Splits.Y)
		table.Floats("y_stability_null", r.Splits.YNull)
	}
	return table
}

// Write adds all tables and figures to a folder.
func (a *PLSC) Write(folder *output.Folder, formats []report.Format) {
	r := a.result
	x, y := sideTable{Side: r.X, names: a.xNames}, sideTable{Side: r.Y, names: a.yNames, groups: a.groups}
	folder.Add("x_saliences.tsv", output.TSV(salienceTable{x}))
	folder.Add("y_saliences.tsv", output.TSV(salienceTable{y}))
	folder.Add("x_loadings.tsv", output.TSV(loadingTable{x}))
	folder.Add("y_loadings.tsv", output.TSV(loadingTable{y}))
	folder.Add("scores.tsv", output.TSV(a.scores()))
	if r.Null != nil {
		null := output.NewTable(r.Null.RawMatrix().Rows)
		null.Column("permutation", func(i int) any { return i + 1 })
		addColumns(null, "component", r.Null)
		folder.Add("null.tsv", output.TSV(null))
	}
	folder.Add("excluded.tsv", output.TSV(a.cohort.excluded))
	view := report.PLS{Result: r, XNames: a.xNames, YNames: a.yNames, GroupColumn: a.Group, GroupNames: a.groups, Groups: a.data.Groups}
	addFigure(folder, "explained", view.Covariance(), formats)
	addFigure(folder, "saliences", view.Saliences(), formats)
	addFigure(folder, "scores", view.Scores(), formats)
	folder.Add("components.tsv", output.TSV(a.Main()))
}

func (a *PLSC) scores() *output.Table {
	table := output.NewTable(len(a.scans))
	table.Column("id", func(i int) any { return a.scans[i].ID })
	table.Column("subject", func(i int) any { return a.scans[i].Subject })
	if a.groups != nil {
		table.Column("group", func(i int) any { return a.groups[a.data.Groups[i]] })
	}
	addColumns(table, "x_score", a.result.XScores)
	addColumns(table, "y_score", a.result.YScores)
	return table
}

// addColumns adds those of m as name_1, name_2, ….
func addColumns(table *output.Table, name string, m *mat.Dense) {
	for k := range m.RawMatrix().Cols {
		table.Floats(fmt.Sprintf("%s_%d", name, k+1), mat.Col(nil, k, m))
	}
}

// sideTable has a row for each component, group and variable. There may be
// millions, so they are written as they are made.
type sideTable struct {
	pls.Side
	names, groups []string
}

func (t sideTable) header(columns ...string) []string {
	if t.groups != nil {
		return slices.Concat([]string{"component", "group", "variable"}, columns)
	}
	return slices.Concat([]string{"component", "variable"}, columns)
}

// writeRows writes each value with its interval, and lets rest add further cells.
func (t sideTable) writeRows(rows *output.RowWriter, values *mat.Dense, spread *pls.Spread, rest func(i, k int)) {
	variables, components := values.Dims()
	for k := range components {
		for i := range variables {
			rows.Int(k + 1)
			if t.groups != nil {
				rows.Name(t.groups[i/len(t.names)])
			}
			rows.Name(t.names[i%len(t.names)])
			low, high := math.NaN(), math.NaN()
			if spread != nil {
				low, high = spread.Low.At(i, k), spread.High.At(i, k)
			}
			rows.Float(values.At(i, k))
			rows.Float(low)
			rows.Float(high)
			rest(i, k)
			rows.EndRow()
		}
	}
}

type salienceTable struct{ sideTable }

func (t salienceTable) Header() []string {
	return t.header("salience", "ci_low", "ci_high", "ratio", "stable")
}

func (t salienceTable) WriteRows(rows *output.RowWriter) {
	t.writeRows(rows, t.Saliences, t.SalienceSpread, func(i, k int) {
		ratio, stable := math.NaN(), math.NaN()
		if spread := t.SalienceSpread; spread != nil && spread.Varies(i, k) {
			ratio, stable = t.Saliences.At(i, k)/spread.SD.At(i, k), float64(flag(spread.Stable(i, k)))
		}
		rows.Float(ratio)
		rows.Float(stable)
	})
}

type loadingTable struct{ sideTable }

func (t loadingTable) Header() []string {
	return t.header("loading", "ci_low", "ci_high", "cross_loading")
}

func (t loadingTable) WriteRows(rows *output.RowWriter) {
	t.writeRows(rows, t.Loadings, t.LoadingSpread, func(i, k int) { rows.Float(t.CrossLoadings.At(i, k)) })
}
