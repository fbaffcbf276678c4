// Package relate holds the steps between files and methods for the analyses of
// brain and behaviour: it reads measures of scans, joins them to a table about
// people, words what goes wrong, and lays the results out as tables.
package relate

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/fmri-net/fmri-net/internal/dataio"
	"github.com/fmri-net/fmri-net/internal/dataio/output"
	"github.com/fmri-net/fmri-net/internal/people"
	"github.com/fmri-net/fmri-net/internal/report"
	"github.com/fmri-net/fmri-net/internal/scanid"
)

// Inputs says where an analysis finds its data, and collects what it read.
type Inputs struct {
	Measures []string        // one table or array, or a file for each scan
	Sources  []scanid.Source // what each of Measures is called, if it holds no ids
	People   string          // the table about people; "" if the measures' table holds everything
	Rules    scanid.Rules
	Options  people.Options     // its Var is for the measures
	Sheet    string             // the sheet or array of People
	Where    []people.Condition // only rows that pass are read
	Log      people.Log

	Read []output.Input // the files that were read, for the record
	seen sightings      // of the values in Where
}

func (in *Inputs) record(role string, source dataio.Source) {
	in.Read = append(in.Read, output.Input{Path: source.Path, SHA256: source.SHA256, Role: role})
}

// readPeople returns nil if there is no table about people.
func (in *Inputs) readPeople() (*people.Table, error) {
	if in.People == "" {
		return nil, nil
	}
	options := in.Options
	options.Var = in.Sheet
	table, err := people.Read(in.People, options, in.Log)
	if err != nil {
		return nil, err
	}
	in.record("people", table.Source)
	return in.filter(table)
}

// cohort is the scans under analysis, with their rows in each table.
type cohort struct {
	scans    []scanid.Scan
	rows     []int           // in the measures
	tables   []*people.Table // that about people first; a row for each scan
	reserved []int           // the columns of ids in the table about people
	excluded *output.Table
}

// join matches the measures to the table about people, if there is one.
func (in *Inputs) join(m *measures, table *people.Table, byOrder bool) (*cohort, error) {
	c := &cohort{excluded: &output.Table{Columns: []string{"id", "reason"}}}
	has := func(column string) bool {
		return table != nil && table.Find(column) >= 0 || slices.Contains(m.header, column) || m.table != nil && m.table.Find(column) >= 0
	}
	if column := in.Options.SubjectColumn; column != "" && !has(column) {
		return nil, fmt.Errorf("--subject-column: no table has a column %q", column)
	}
	if at := slices.IndexFunc(in.Options.IDColumns, func(column string) bool { return !has(column) }); at >= 0 && (table == nil || byOrder) {
		return nil, fmt.Errorf("--id-column: no table has a column %q", in.Options.IDColumns[at])
	}
	var err error
	if c.rows, err = in.filterByID(m, has); err != nil {
		return nil, err
	}
	in.seen.warnOfOthers(in.Log, "--where", in.Where)
	c.scans = people.Pick(m.scans, c.rows)
	switch {
	case table == nil && !m.hasIDs:
		in.Log.Warnf("%s has no column of ids, so each row counts as a person. Name one with --id-column", m.name)
	case table == nil:
	case byOrder || !m.hasIDs || !table.HasHeader:
		err = in.pairByOrder(c, m, table, byOrder)
	default:
		err = c.pairByID(table)
	}
	if err == nil && m.table != nil {
		c.tables = append(c.tables, m.table.Take(c.rows))
	}
	return c, err
}

func (c *cohort) pairByID(table *people.Table) error {
	joined, err := table.Join(c.scans)
	if err != nil {
		return err
	}
	for _, id := range joined.Unmatched {
		c.excluded.Rows = append(c.excluded.Rows, []any{id, "no row in the table about people"})
	}
	for _, id := range joined.Filtered {
		c.excluded.Rows = append(c.excluded.Rows, []any{id, "its row does not pass --where"})
	}
	c.scans, c.rows = joined.Scans, people.Pick(c.rows, joined.Kept)
	c.tables, c.reserved = []*people.Table{joined.Table}, joined.IDColumns
	return nil
}

// pairByOrder is for arrays, which cannot hold ids. Rows that have ids may have
// been sorted in any way, so they are paired by order only on request.
func (in *Inputs) pairByOrder(c *cohort, m *measures, table *people.Table, asked bool) (err error) {
	c.tables, c.reserved = []*people.Table{table}, table.IDColumns()
	switch {
	case !asked && m.table != nil && m.table.HasHeader && !m.hasIDs && c.reserved != nil:
		return m.table.Errorf("it has no column of ids: name it with --id-column, or pass --by-order to pair its rows with those of %s", table.Name())
	case in.Where != nil:
		return fmt.Errorf("--where needs ids on both sides, but %s and %s are paired by order: remove the rows from both files", m.name, table.Name())
	case len(c.scans) != len(table.Rows):
		return fmt.Errorf("%s has %d rows and %s has %d. Without ids on both sides they are paired by order, so both need a row for each subject",
			m.name, len(c.scans), table.Name(), len(table.Rows))
	case !asked && (m.hasIDs || c.reserved != nil):
		return fmt.Errorf("%s and %s do not both have ids, so their rows cannot be joined.\n"+
			"Give both a column of ids, or pass --by-order if they list the same subjects in the same order", m.name, table.Name())
	case !asked:
		in.Log.Warnf("neither %s nor %s has ids, so their rows are paired by order (--by-order says that this is meant)", m.name, table.Name())
	}
	switch {
	case c.reserved == nil:
	case m.hasIDs:
		table.CheckOrder(c.scans, c.reserved)
	default:
		c.scans, err = table.Scans(c.reserved)
	}
	return err
}

// variable finds a column in the cohort's tables, or else a part of the ids.
func (c *cohort) variable(log people.Log, name string, categorical bool) (people.Variable, error) {
	ofIDs := people.Categorize(name, idParts(c.scans, name))
	for _, table := range c.tables {
		if table.Find(name) < 0 {
			continue
		}
		j, err := table.Column(name)
		if err != nil {
			return people.Variable{}, err
		}
		read := table.VariableAt
		if categorical {
			read = table.Categories
		}
		v, err := read(j)
		if err == nil && v.Empty() {
			err = table.Errorf("column %s has no value for any scan: choose another", name)
		}
		if err == nil && len(ofIDs.Levels) > 1 && !samePartition(table.Cells(j), idParts(c.scans, name)) {
			log.Warnf("%s: %s is taken from its column %s, which differs from the %[2]s- in the ids. Rename the column if the ids are meant", table.Name(), name, v.Name)
		}
		return v, err
	}
	if !ofIDs.Empty() {
		return ofIDs, nil
	}
	if c.tables == nil {
		return people.Variable{}, fmt.Errorf("no table has a column %q: name the table about people last", name)
	}
	return c.tables[0].Variable(name) // the error lists the columns
}

// idParts returns the value that each id gives a key, or "".
func idParts(scans []scanid.Scan, key string) []string {
	parts := make([]string, len(scans))
	for i, scan := range scans {
		parts[i], _ = people.Entity(scan.ID, key)
	}
	return parts
}

// samePartition reports whether two lists of labels divide the scans alike.
func samePartition(a, b []string) bool {
	first, _ := people.Number(a)
	second, _ := people.Number(b)
	return slices.Equal(first, second)
}

// noteCodes remarks on numbers that look like codes: three to five whole ones, each used often.
func noteCodes(log people.Log, name string, v people.Variable) {
	_, distinct := people.Number(slices.DeleteFunc(slices.Clone(v.Values), math.IsNaN))
	whole := !slices.ContainsFunc(distinct, func(value float64) bool { return value != math.Trunc(value) })
	if v.Levels == nil && whole && len(distinct) >= 3 && len(distinct) <= 5 && len(v.Values) >= 3*len(distinct) {
		log.Notef("%s is taken as a number. If its values are codes, pass --categorical %[1]s", name)
	}
}

// complete returns the scans for which gap names nothing, and lists the others as left out.
func (c *cohort) complete(log people.Log, gap func(scan int) string) []int {
	var listed []string
	kept := people.Positions(len(c.scans), func(i int) bool {
		missing := gap(i)
		if missing != "" {
			listed = append(listed, fmt.Sprintf("%s (%s)", c.scans[i].ID, missing))
			c.excluded.Rows = append(c.excluded.Rows, []any{c.scans[i].ID, "missing " + missing})
		}
		return missing == ""
	})
	if listed != nil {
		log.Warnf("%d of %d scans have missing values and are left out: %s", len(listed), len(c.scans), people.List(listed))
	}
	return kept
}

// firstGap returns the name of the first variable that a scan lacks, or "".
func firstGap(variables []people.Variable, scan int) string {
	for _, v := range variables {
		if math.IsNaN(v.Values[scan]) {
			return cmp.Or(v.Name, "a value")
		}
	}
	return ""
}

// codings returns what the numbers of categories stand for, for the record.
func codings(variables []people.Variable) map[string][]string {
	levels := map[string][]string{}
	for _, v := range variables {
		if v.Levels != nil {
			levels[v.Name] = v.Levels
		}
	}
	return levels
}

func addFigure(folder *output.Folder, name string, figure *report.Figure, formats []report.Format) {
	for _, format := range formats {
		folder.Add(name+"."+string(format), func(w io.Writer) error { return figure.Write(w, format) })
	}
}

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}
