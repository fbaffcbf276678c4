package relate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/dataio/output"
	"github.com/fmri-net/fmri-net/internal/people"
	"github.com/fmri-net/fmri-net/internal/pls"
	"github.com/fmri-net/fmri-net/internal/report"
	"github.com/fmri-net/fmri-net/internal/scanid"
)

// Direction says which scores are deficits.
type Direction string

// The directions.
const (
	Either Direction = "either"
	Low    Direction = "low"
	High   Direction = "high"
)

// DomainScore condenses some tests in the table about people. Set the exported
// fields, then call Load, Run, and Main or Write.
type DomainScore struct {
	*Inputs
	Columns, Keep      []string
	Baseline, Controls []people.Condition
	Components         int
	Threshold          float64
	Deficit            Direction
	SevereAtBaseline   bool

	table              *people.Table
	scans              []scanid.Scan
	tests              []people.Variable
	kept               []int // the columns of Keep
	baseline, controls []int
	domain             *pls.Domain
}

// Load reads the table and finds the two samples.
func (d *DomainScore) Load(context.Context) (err error) {
	if d.table, err = d.readPeople(); err != nil {
		return err
	}
	needed := append(slices.Clone(d.Options.IDColumns), d.Options.SubjectColumn)
	for _, c := range d.Where {
		needed = append(needed, c.Column)
	}
	for _, name := range slices.DeleteFunc(needed, func(name string) bool { return name == "" }) {
		if _, err := d.table.Column(name); err != nil {
			return err
		}
	}
	d.seen.warnOfOthers(d.Log, "--where", d.Where)
	idColumns := d.table.IDColumns()
	if idColumns == nil {
		return d.table.Errorf("it has no column of ids: name it with --id-column")
	}
	if d.scans, err = d.table.Scans(idColumns); err != nil {
		return err
	}
	reserved := slices.Clone(idColumns)
	for _, c := range slices.Concat(d.Baseline, d.Controls) {
		reserved = append(reserved, d.table.Find(c.Column))
	}
	if d.tests, err = d.table.Measures(d.Columns, reserved, "--columns"); err != nil {
		return err
	}
	if d.kept, err = d.table.Select(d.Keep, nil); err != nil {
		return err
	}
	var gaps []string
	for i, scan := range d.scans {
		if gap := firstGap(d.tests, i); gap != "" {
			gaps = append(gaps, fmt.Sprintf("%s (%s)", scan.ID, gap))
		}
	}
	if gaps != nil {
		d.Log.Warnf("%s: tests are missing in %s, so the score is n/a: %s", d.table.Name(), report.Counted(len(gaps), "row"), people.List(gaps))
	}
	if d.baseline, err = d.sample("--baseline", d.Baseline); err == nil {
		d.controls, err = d.sample("--controls", d.Controls)
	}
	return err
}

// sample returns the complete rows that pass, which must be of different people.
func (d *DomainScore) sample(flag string, conditions []people.Condition) ([]int, error) {
	rows, err := d.table.Where(conditions)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	d.seen.look(d.table, conditions)
	d.seen.warnOfOthers(d.Log, flag, conditions)
	rows = slices.DeleteFunc(rows, func(i int) bool { return firstGap(d.tests, i) != "" })
	if first, second, found := people.Repeat(people.Pick(d.scans, rows)); found {
		return nil, d.table.Errorf("%s takes the subject %s twice, on lines %d and %d.\nRemove the duplicate, or name one visit too, as in %[1]s %[5]s,visit=1",
			flag, d.scans[rows[first]].Subject, d.table.Lines[rows[first]], d.table.Lines[rows[second]], conditions[0])
	}
	return rows, nil
}

// Run computes the scores.
func (d *DomainScore) Run(context.Context) (err error) {
	d.domain, err = pls.ScoreDomain(people.Matrix(d.tests), d.baseline, d.controls, d.Components)
	if constant, ok := errors.AsType[*pls.ConstantError](err); ok {
		return d.table.Errorf("these tests are constant at baseline: %s. Leave them out of --columns", people.List(people.Pick(people.Names(d.tests), constant.Columns)))
	}
	if faulty, ok := errors.AsType[*pls.DomainError](err); ok {
		if faulty.Controls {
			return d.table.Errorf("the sample of --controls will not do: %w", err)
		}
		return d.table.Errorf("the sample of --baseline cannot give %d components: %w", d.Components, err)
	}
	if err != nil {
		return err
	}
	d.Log.Notef("%d at baseline, %d controls; the score explains %.1f%% of the variance of %s",
		len(d.baseline), len(d.controls), 100*floats.Sum(d.domain.Explained), people.List(people.Names(d.tests)))
	d.tellDirection()
	if _, second, found := people.Repeat(d.scans); found && !d.SevereAtBaseline {
		d.Log.Notef("%s has several rows, and severe describes each alone. To follow groups through recovery, pass --severe-at-baseline", d.scans[second].Subject)
	} else if !found && d.SevereAtBaseline {
		d.Log.Warnf("%s: no subject has several rows, so only those of --baseline get a severe. Say who is who with --subject-column", d.table.Name())
	}
	ids := make([]string, len(d.scans))
	for i, scan := range d.scans {
		ids[i] = scan.ID
	}
	if _, distinct := people.Number(ids); len(distinct) < len(ids) && d.Keep == nil {
		d.Log.Warnf("%s: ids repeat, so only their order tells the rows apart. Pass --keep with the column of visits", d.table.Name())
	}
	return nil
}

// tellDirection says which way the first component points, for its sign is a
// convention, and warns if the baseline sample lies on the other side than --deficit.
func (d *DomainScore) tellDirection() {
	names := people.Names(d.tests)
	falling := people.Positions(len(names), func(j int) bool { return d.domain.Weights.At(j, 0) < 0 })
	if rising := people.Positions(len(names), func(j int) bool { return d.domain.Weights.At(j, 0) > 0 }); falling != nil {
		d.Log.Notef("the score rises with %s, and falls with %s", people.List(people.Pick(names, rising)), people.List(people.Pick(names, falling)))
	}
	const clearly = 0.5 // SDs of the controls
	mean := floats.Sum(people.Pick(mat.Col(nil, 0, d.domain.Scores), d.baseline)) / float64(len(d.baseline))
	if d.Deficit == Low && mean > clearly || d.Deficit == High && mean < -clearly {
		d.Log.Warnf("the sample of --baseline has a mean score of %+.1f, but --deficit is %s. Check that it names the side of the deficits", mean, d.Deficit)
	}
}

// severe returns 1 if a component of a row is beyond the threshold, else 0, or NaN without a score.
func (d *DomainScore) severe(row int) float64 {
	scores := d.domain.Scores.RawRowView(row)
	if floats.HasNaN(scores) {
		return math.NaN()
	}
	return float64(flag(d.Deficit != High && floats.Min(scores) < -d.Threshold || d.Deficit != Low && floats.Max(scores) > d.Threshold))
}

// Main returns the table of scores, in the order of the input.
func (d *DomainScore) Main() *output.Table {
	table := output.NewTable(len(d.scans))
	table.Column("id", func(i int) any { return d.scans[i].ID })
	if d.Components == 1 {
		table.Floats("score", mat.Col(nil, 0, d.domain.Scores))
	} else {
		addColumns(table, "score", d.domain.Scores)
	}
	atBaseline := map[string]any{}
	for _, row := range d.baseline {
		atBaseline[d.scans[row].Subject] = d.severe(row)
	}
	table.Column("severe", func(i int) any {
		if d.SevereAtBaseline {
			return atBaseline[d.scans[i].Subject]
		}
		return d.severe(i)
	})
	for _, j := range d.kept {
		name := d.table.Header[j]
		if name == "id" && slices.Equal(d.table.IDColumns(), []int{j}) {
			continue
		}
		for slices.Contains(table.Columns, name) {
			name += "_kept"
		}
		table.Column(name, func(i int) any { return d.table.Rows[i][j] })
	}
	return table
}

// Write adds the scores and their weights to a folder.
func (d *DomainScore) Write(folder *output.Folder, _ []report.Format) {
	weights := &output.Table{Columns: []string{"component", "explained", "variable", "weight", "mean", "sd"}}
	for k, explained := range d.domain.Explained {
		for j, test := range d.tests {
			weights.Rows = append(weights.Rows, []any{k + 1, explained, test.Name, d.domain.Weights.At(j, k), d.domain.Mean[j], d.domain.SD[j]})
		}
	}
	folder.Add("weights.tsv", output.TSV(weights))
	folder.Add("scores.tsv", output.TSV(d.Main()))
}

// Parameters returns the effective parameters, for the record.
func (d *DomainScore) Parameters() map[string]any {
	return map[string]any{
		"columns": people.Names(d.tests), "levels": codings(d.tests), "baseline": d.Baseline, "controls": d.Controls, "keep": d.Keep,
		"components": d.Components, "threshold": d.Threshold, "deficit": d.Deficit, "severe_at_baseline": d.SevereAtBaseline,
	}
}
