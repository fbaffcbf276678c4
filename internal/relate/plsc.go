package relate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/people"
	"github.com/fmri-net/fmri-net/internal/pls"
	"github.com/fmri-net/fmri-net/internal/report"
	"github.com/fmri-net/fmri-net/internal/scanid"
)

// PLSC is a PLS correlation of the measures (X) with the table about people (Y).
// Set the exported fields, then call Load, Run, and Main or Write.
type PLSC struct {
	*Inputs
	pls.Options
	XColumns, YColumns, Covariates, Categorical []string
	Group                                       string
	PermutationFile, BootstrapFile              string
	ByOrder, DropConstant, DropIncomplete       bool

	cohort         *cohort
	scans          []scanid.Scan // those analysed
	data           pls.Data
	xName          string
	xNames, yNames []string
	groups         []string // nil without a group
	levels         map[string][]string
	result         *pls.Result
}

// Load reads and joins the data, and leaves out the subjects with missing values.
func (a *PLSC) Load(ctx context.Context) error {
	others := slices.Concat(a.Covariates, []string{a.Group})
	others = slices.DeleteFunc(others, func(name string) bool { return name == "" })
	m, err := a.readMeasures(ctx, request{columns: a.XColumns, flag: "--x-columns", reserved: others})
	if err != nil {
		return err
	}
	table, err := a.readPeople()
	if err != nil {
		return err
	}
	if a.cohort, err = a.join(m, table, a.ByOrder); err != nil {
		return err
	}
	table = a.cohort.tables[0]
	y, err := table.Measures(a.YColumns, append(findAll(table, others), a.cohort.reserved...), "--y-columns")
	if err != nil {
		return err
	}
	a.xName, a.xNames, a.yNames = m.name, m.variables(), people.Names(y)
	if shared := people.Positions(len(y), func(j int) bool { return slices.Contains(a.xNames, y[j].Name) }); shared != nil && m.source.SHA256 == table.SHA256 {
		return table.Errorf("these columns would be in both X and Y: %s. Part them with --x-columns and --y-columns", people.List(people.Pick(a.yNames, shared)))
	}
	all := slices.Clone(y)
	for _, name := range others {
		v, err := a.cohort.variable(a.Log, name, name == a.Group || slices.Contains(a.Categorical, name))
		if err != nil {
			return err
		}
		all = append(all, v)
	}
	kept, err := a.keepComplete(m, all)
	if err != nil {
		return err
	}
	for i := range all {
		if i < len(y) { // the coding of Y stays as it was reported
			all[i].Values = people.Pick(all[i].Values, kept)
		} else {
			all[i] = all[i].Take(kept)
		}
	}
	a.setBehaviour(all[:len(y)], all[len(y):])
	a.levels = codings(all)
	return cmp.Or(a.checkOneScanEach(), a.readResamples())
}

// keepComplete sets X to the scans without a gap, and returns their positions in the cohort.
func (a *PLSC) keepComplete(m *measures, variables []people.Variable) ([]int, error) {
	c := a.cohort
	usable := people.Pick(c.rows, people.Positions(len(c.rows), func(i int) bool { return firstGap(variables, i) == "" }))
	counts, needed := countValues(m.values, usable), min(1, len(usable))
	if a.DropIncomplete {
		needed = len(usable)
	}
	columns := people.Positions(len(counts), func(j int) bool { return counts[j] >= needed })
	if columns == nil {
		return nil, fmt.Errorf("%s: every column has missing values: check the step that wrote it", m.name)
	}
	if dropped := people.Positions(len(counts), func(j int) bool { return counts[j] < needed }); dropped != nil {
		a.Log.Warnf("%s: %d columns lack values and are left out: %s", m.name, len(dropped), people.List(people.Pick(a.xNames, dropped)))
	}
	gapsInX := false
	kept := c.complete(a.Log, func(i int) string {
		gap, row := firstGap(variables, i), m.values.RawRowView(c.rows[i])
		if at := slices.IndexFunc(columns, func(j int) bool { return math.IsNaN(row[j]) }); gap == "" && at >= 0 {
			gap, gapsInX = a.xNames[columns[at]], true
		}
		return gap
	})
	if gapsInX {
		a.Log.Warnf("--drop-incomplete would leave out the columns of X that have gaps, and keep their subjects")
	}
	if len(kept) < pls.MinGroupSize {
		return nil, fmt.Errorf("only %d subjects have no missing value, and %d are needed: choose fewer columns with --y-columns or --x-columns", len(kept), pls.MinGroupSize)
	}
	a.scans, a.xNames = people.Pick(c.scans, kept), people.Pick(a.xNames, columns)
	a.data.X, a.data.SpareX = take(m.values, people.Pick(c.rows, kept), columns), true
	return kept, nil
}

// setBehaviour takes Y, and the covariates followed by the group.
func (a *PLSC) setBehaviour(y, others []people.Variable) {
	a.data.Y = people.Matrix(y)
	var covariates []people.Variable
	for i, v := range others[:len(a.Covariates)] {
		if noteCodes(a.Log, a.Covariates[i], v); v.Levels != nil {
			a.Log.Notef("the covariate %s is taken as categories: %s", v.Name, people.List(v.Levels))
		}
		covariates = append(covariates, v.Indicators()...)
	}
	if covariates != nil {
		a.data.Covariates = people.Matrix(covariates)
	}
	if a.Group != "" {
		group := others[len(others)-1]
		a.groups = group.Levels
		for _, level := range group.Values {
			a.data.Groups = append(a.data.Groups, int(level))
		}
	}
}

func (a *PLSC) checkOneScanEach() error {
	if first, second, found := people.Repeat(a.scans); found {
		return fmt.Errorf("%s and %s are scans of one subject, %s, and would count as two people.\n"+
			"Keep one scan of each, as with --where ses=1, or average them, or model them with associate",
			a.scans[first].ID, a.scans[second].ID, a.scans[first].Subject)
	}
	return nil
}

// Bytes estimates the peak memory of Run.
func (a *PLSC) Bytes(threads int) float64 {
	return pls.Bytes(len(a.scans), len(a.xNames), len(a.yNames)*max(1, len(a.groups)), threads, a.Options)
}

// fewBootstraps is the number of samples below which each tail of an interval holds at most two.
const fewBootstraps = 100

// Run analyses the data.
func (a *PLSC) Run(ctx context.Context) (err error) {
	if a.Bootstraps > 0 && a.Bootstraps < fewBootstraps {
		a.Log.Warnf("%d bootstrap samples give intervals that are too narrow, so too much is called stable. Take several hundred", a.Bootstraps)
	}
	for {
		a.result, err = pls.Analyze(ctx, a.data, a.Options)
		constant, isConstant := errors.AsType[*pls.ConstantError](err)
		if !isConstant {
			break
		}
		if err := a.dropConstant(constant); err != nil {
			return err
		}
	}
	if extreme, ok := errors.AsType[*pls.ScaleError](err); ok {
		side := a.side(extreme.InY)
		return fmt.Errorf("%s: these columns %s: %s.\n%s", side.file, extreme.Fault, side.list(extreme.Columns), extreme.Remedy)
	}
	if small, ok := errors.AsType[*pls.SmallGroupError](err); ok {
		if a.groups == nil {
			return fmt.Errorf("there are %d subjects, and these covariates or splits need %d", small.Size, small.Needed)
		}
		return fmt.Errorf("the group with %s=%s has %s and needs %d: merge it with another, or leave it out with --where '%[1]s!=%[2]s'", a.Group, a.groups[small.Group], report.Counted(small.Size, "subject"), small.Needed)
	}
	if faulty, ok := errors.AsType[*pls.ResampleError](err); ok {
		path := a.PermutationFile
		if faulty.Bootstrap {
			path = a.BootstrapFile
		}
		return fmt.Errorf("%s: %w. Give one resample a line, as indices of the subjects in the order of X", path, err)
	}
	if err == nil {
		a.Log.Notef("%d subjects; X has %s (%s); Y has %d (%s)", len(a.scans), report.Counted(len(a.xNames), "variable"), people.List(a.xNames), len(a.yNames), people.List(a.yNames))
	}
	return err
}

// side is X or Y as the user gave it.
type side struct {
	file, flag string // the flag chooses its columns
	names      *[]string
	values     **mat.Dense
}

func (a *PLSC) side(inY bool) side {
	if inY {
		return side{a.cohort.tables[0].Name(), "--y-columns", &a.yNames, &a.data.Y}
	}
	return side{a.xName, "--x-columns", &a.xNames, &a.data.X}
}

func (s side) list(columns []int) string { return people.List(people.Pick(*s.names, columns)) }

// dropConstant leaves the columns out if that was asked for, and else words the error.
func (a *PLSC) dropConstant(e *pls.ConstantError) error {
	side := a.side(e.InY)
	fault := "constant"
	if e.Group >= 0 {
		fault += fmt.Sprintf(" where %s=%s", a.Group, a.groups[e.Group])
	}
	if a.data.Covariates != nil {
		fault += ", or explained in full by the covariates"
	}
	message := fmt.Sprintf("%s: these columns are %s: %s", side.file, fault, side.list(e.Columns))
	columns := people.Positions(len(*side.names), func(j int) bool { _, found := slices.BinarySearch(e.Columns, j); return !found })
	if columns == nil {
		return fmt.Errorf("%s.\nChoose others with %s", message, side.flag)
	} else if !a.DropConstant {
		return fmt.Errorf("%s.\nPass --drop-constant, or leave them out of %s", message, side.flag)
	}
	a.Log.Warnf("%s. They are left out", message)
	*side.names, *side.values = people.Pick(*side.names, columns), take(*side.values, people.Positions(len(a.scans), func(int) bool { return true }), columns)
	return nil
}

// Parameters returns the effective parameters, for the record.
func (a *PLSC) Parameters() map[string]any {
	return map[string]any{
		"normalize": a.Normalization, "weighting": a.Weighting, "statistic": a.Statistic, "alignment": a.Alignment,
		"permutations": a.Permutations, "bootstraps": a.Bootstraps, "split_half": a.Splits, "x_loading_intervals": a.XLoadingSpread,
		"x_columns": a.XColumns, "y_columns": a.yNames, "group": a.Group, "covariates": a.Covariates, "levels": a.levels,
		"by_order": a.ByOrder, "drop_constant": a.DropConstant, "drop_incomplete": a.DropIncomplete, "subjects": len(a.scans),
	}
}
