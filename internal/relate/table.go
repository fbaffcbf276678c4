package relate

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/people"
	"github.com/fmri-net/fmri-net/internal/scanid"
)

// readTable reads a table with a row for each scan, or for each node of each scan.
func (in *Inputs) readTable(path string, r request, log people.Log) (*measures, error) {
	table, err := people.Read(path, in.Options, log)
	if err != nil {
		return nil, err
	}
	if table, err = in.filter(table); err != nil {
		return nil, err
	}
	m := &measures{name: table.Name(), source: table.Source, header: table.Header}
	idColumns, nodeColumn := table.IDColumns(), table.FindAny("region", "node", "roi", "icap")
	if nodeColumn < 0 && table.Find("regions") >= 0 { // a table of systems
		nodeColumn = table.Find("system")
	}
	if slices.Contains(idColumns, nodeColumn) {
		idColumns = nil
	}
	reserved := append(findAll(table, r.reserved), nodeColumn)
	variables, err := table.Measures(r.columns, append(reserved, idColumns...), r.flag)
	if err != nil {
		return nil, err
	}
	m.names, m.hasIDs = people.Names(variables), idColumns != nil
	scans, err := in.nameRows(table, idColumns, nodeColumn >= 0)
	if err != nil {
		return nil, err
	}
	keys := findAll(table, r.keys)
	scanOf, firstRows, err := numberScans(table, scans, keys)
	if err != nil {
		return nil, err
	}
	m.scans, m.table = people.Pick(scans, firstRows), table.Take(firstRows)
	if err := m.checkScansOverlap(table, scanOf, keys, nodeColumn); err != nil {
		return nil, err
	}
	return m, m.pivot(table, variables, scanOf, nodeColumn)
}

// findAll returns the positions of those names that are columns.
func findAll(table *people.Table, names []string) []int {
	var columns []int
	for _, name := range names {
		if j := table.Find(name); j >= 0 {
			columns = append(columns, j)
		}
	}
	return columns
}

// nameRows returns the scan of each row. Without ids, a table of nodes is about one scan.
func (in *Inputs) nameRows(table *people.Table, idColumns []int, ofNodes bool) ([]scanid.Scan, error) {
	switch {
	case idColumns == nil && !ofNodes:
		return numberedScans(len(table.Rows)), nil
	case idColumns == nil && len(in.Measures) == 1:
		return nil, table.Errorf("it has no column of ids, so it is about one scan: give the files of all scans, or name the column with --id-column")
	case idColumns == nil:
		return slices.Repeat(numberedScans(1), len(table.Rows)), nil
	}
	scans, err := table.Scans(idColumns)
	if err != nil || in.Rules.SubjectPattern == nil {
		return scans, err
	}
	for i := range scans {
		named, err := scanid.Rules{SubjectPattern: in.Rules.SubjectPattern}.Name(scanid.Source{Path: scans[i].ID})
		if err != nil {
			return nil, err
		}
		scans[i].Subject = named.Subject
	}
	return scans, nil
}

// numberScans numbers the scans of the rows, and finds the first row of each.
// Rows of one id are different scans if they differ in a key, but a sweep must
// not pass for repeated scans.
func numberScans(table *people.Table, scans []scanid.Scan, keys []int) (scanOf, firstRows []int, err error) {
	labels := make([]string, len(scans))
	for i, scan := range scans {
		labels[i] = strings.Join(append(people.Pick(table.Rows[i], keys), scan.ID), "\t")
	}
	scanOf, _ = people.Number(labels)
	settings, firstOfID := findAll(table, []string{"gamma", "omega", "beta"}), map[string]int{}
	for row, scan := range scanOf {
		if scan < len(firstRows) {
			continue
		}
		firstRows = append(firstRows, row)
		first, seen := firstOfID[scans[row].ID]
		if !seen {
			firstOfID[scans[row].ID] = row
		} else if table.Find("q") >= 0 && slices.ContainsFunc(settings, func(j int) bool {
			return !slices.Contains(keys, j) && table.Rows[row][j] != table.Rows[first][j]
		}) {
			return nil, nil, table.DuplicateError(scans[row].ID, first, row)
		}
	}
	return scanOf, firstRows, nil
}

// pivot gives each scan one row. A node that a scan has no row for is missing.
func (m *measures) pivot(table *people.Table, variables []people.Variable, scanOf []int, nodeColumn int) error {
	nodeOf := make([]int, len(scanOf))
	if nodeColumn >= 0 {
		nodeOf, m.regions = people.Number(table.Cells(nodeColumn))
	}
	nodes := max(len(m.regions), 1)
	if len(m.scans)*nodes > 4*len(scanOf) {
		return table.Errorf("its %d scans share few of the %d names in column %s: use one atlas", len(m.scans), nodes, table.Header[nodeColumn])
	}
	m.values = mat.NewDense(len(m.scans), len(variables)*nodes, slices.Repeat([]float64{math.NaN()}, len(m.scans)*len(variables)*nodes))
	owners := slices.Repeat([]int{-1}, len(m.scans)*nodes)
	for row, scan := range scanOf {
		owner := &owners[scan*nodes+nodeOf[row]]
		if *owner >= 0 {
			return table.DuplicateError(m.scans[scan].ID, *owner, row)
		}
		*owner = row
		for k, v := range variables {
			m.values.Set(scan, k*nodes+nodeOf[row], v.Values[row])
		}
	}
	if nodes > 1 && slices.Equal(m.names, m.regions) && m.isSymmetric() { // matrices joined under one header
		m.keepEdges(m.values)
	}
	return nil
}

// checkScansOverlap refuses two scans of one id without a node in common. They
// are one scan, cut up by a predictor that describes nodes.
func (m *measures) checkScansOverlap(table *people.Table, scanOf, keys []int, nodeColumn int) error {
	if keys == nil || nodeColumn < 0 { // without keys, an id has one scan
		return nil
	}
	nodes, firstOfID := make([][]string, len(m.scans)), map[string]int{}
	for row, scan := range scanOf {
		nodes[scan] = append(nodes[scan], table.Rows[row][nodeColumn])
	}
	for i, scan := range m.scans {
		first, seen := firstOfID[scan.ID]
		if !seen {
			firstOfID[scan.ID] = i
		} else if !slices.ContainsFunc(nodes[i], func(node string) bool { return slices.Contains(nodes[first], node) }) {
			return table.Errorf("a predictor (%s) differs between the nodes of %s: predictors must describe people or scans", people.List(people.Pick(table.Header, keys)), scan.ID)
		}
	}
	return nil
}

func (m *measures) isSymmetric() bool {
	n := len(m.regions)
	for scan := range m.scans {
		values := m.values.RawRowView(scan)
		for at, value := range values {
			if math.Abs(value-values[at%n*n+at/n]) > 1e-5*math.Abs(value) {
				return false
			}
		}
	}
	return true
}
