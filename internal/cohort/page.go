package cohort

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/fmri-net/fmri-net/internal/report"
)

// mostRows of a table stand on the page; a browser sorts so many at once.
const mostRows = 2000

func (c *Cohort) page(ctx context.Context) (*report.Page, error) {
	page := &report.Page{Title: "fmri-net report", Facts: c.facts()}
	for _, warning := range c.Warnings() {
		page.Notices = append(page.Notices, warning+".")
	}
	if len(c.Failures) > 0 {
		page.Notices = append(page.Notices, report.Counted(len(c.Failures), "scan")+" failed. Tables and figures count only the others; see Failed scans.")
	}
	if len(c.Scans) == 0 {
		page.Sections = []report.Section{c.failureSection()}
		return page, nil
	}
	var err error
	if page.Sections, err = c.resultSections(ctx); err != nil {
		return nil, err
	}
	scans, anchors := c.scanSection()
	page.Sections = append(page.Sections, c.qualitySection(anchors))
	if len(c.Failures) > 0 {
		page.Sections = append(page.Sections, c.failureSection())
	}
	paragraph, references := c.methods()
	page.Sections = append(page.Sections, report.Section{Title: "Methods", Paragraphs: []string{paragraph}, List: references}, scans)
	return page, nil
}

func (c *Cohort) resultSections(ctx context.Context) (sections []report.Section, err error) {
	add := func(title string, plates ...*report.Plate) {
		sections = append(sections, report.Section{Title: title, Plates: plates})
	}
	connectivity, err := c.meanPlate(ctx, fcFile, "Fisher z")
	if err != nil {
		return nil, err
	}
	var systems systemValues
	if c.settings.Has("systems") {
		if systems, err = c.readSystems(ctx); err != nil {
			return nil, err
		}
	}
	sections = append(sections, c.overviewSection())
	add("Connectivity", connectivity)
	add("Modularity", c.modularityPlate())
	add("Communities over time", c.communitiesPlate())
	add("Flexibility", c.flexibilityPlate(systems))
	if systems.names != nil {
		add("Recruitment, integration", c.cartographyPlate(systems))
	}
	if c.settings.Has("ti") {
		ti, err := c.meanPlate(ctx, tiFile, "total interdependence")
		if err != nil {
			return nil, err
		}
		add("Interdependence", ti)
	}
	return sections, nil
}

func (c *Cohort) facts() []report.Fact {
	facts := []report.Fact{{Value: strconv.Itoa(len(c.Scans)), Label: report.Plural(len(c.Scans), "scan")}, {Value: strconv.Itoa(len(c.Failures)), Label: "failed"}}
	if len(c.Scans) == 0 {
		return facts
	}
	if len(c.Scans) >= outlierMinScans {
		outliers := 0
		for _, scan := range c.Scans {
			outliers += min(1, len(scan.outlier))
		}
		facts = append(facts, report.Fact{Value: strconv.Itoa(outliers), Label: report.Plural(outliers, "outlier")})
	}
	for _, column := range []string{"regions", "volumes", "layers"} {
		facts = append(facts, report.Fact{Value: c.span(column), Label: column})
	}
	return facts
}

// span words the range of a column over the scans.
func (c *Cohort) span(column string) string {
	values := known(c.Scans, column)
	if low, high := slices.Min(values), slices.Max(values); low != high {
		return fmt.Sprintf("%g–%g", low, high)
	}
	return fmt.Sprintf("%g", values[0])
}

// shownColumn is a column of the summary or of quality.tsv, as the page shows it.
type shownColumn struct {
	column, title string
	decimals      int
}

func (s shownColumn) format(x float64) string {
	if math.IsNaN(x) {
		return "n/a"
	}
	return strconv.FormatFloat(x, 'f', s.decimals, 64)
}

var (
	countColumns = []shownColumn{
		{"volumes", "Volumes", 0}, {"unusable_regions", "Unusable regions", 0}, {"scrubbed_volumes", "Scrubbed volumes", 0}, {"censored_volumes", "Censored volumes", 0},
	}
	measureColumns = []shownColumn{
		{"mean_fd", "Mean FD, mm", 3}, {"mean_fc", "Mean Fisher z", 3}, {"q", "Q", 3}, {"q_norm", "Q / null", 2}, {"flexibility", "Flexibility", 3}, {"ti", "TI", 3},
	}
)

// addColumns gives a table those of the columns that any scan has, and returns them.
func (c *Cohort) addColumns(table *report.PageTable, columns []shownColumn) (added []shownColumn) {
	for _, shown := range columns {
		if len(known(c.Scans, shown.column)) > 0 {
			added, table.Columns = append(added, shown), append(table.Columns, report.PageColumn{Name: shown.title, Numeric: true})
		}
	}
	return added
}

func (c *Cohort) overviewSection() report.Section {
	table := &report.PageTable{Columns: []report.PageColumn{{Name: "Group"}, {Name: "Scans", Numeric: true}}}
	columns, labels := c.addColumns(table, measureColumns), c.labels()
	for g, scans := range c.members() {
		cells := []string{labels[g], strconv.Itoa(len(scans))}
		for _, shown := range columns {
			values := known(scans, shown.column)
			cell := shown.format(stat.Mean(values, nil))
			if len(values) > 1 {
				cell += " ± " + shown.format(stat.StdDev(values, nil))
			}
			cells = append(cells, cell)
		}
		table.Rows = append(table.Rows, report.PageRow{Cells: cells})
	}
	return report.Section{Title: "Overview", Tables: []*report.PageTable{table}, Paragraphs: []string{
		"Means ± standard deviations over scans. This report describes and makes no test: for tests, give summary.tsv or nodes.tsv to fmri-net associate or plsc.",
	}}
}

func (c *Cohort) qualitySection(anchors map[*Scan]string) report.Section {
	table := &report.PageTable{Columns: []report.PageColumn{{Name: "Scan"}}}
	grouped := c.Groups.Column != ""
	if grouped {
		table.Columns = append(table.Columns, report.PageColumn{Name: c.Groups.Column})
	}
	columns := c.addColumns(table, slices.Concat(countColumns, measureColumns))
	table.Columns = append(table.Columns, report.PageColumn{Name: "Notes"})
	concern := func(s *Scan) int { return 2*min(1, len(s.outlier)) + min(1, len(s.notes())) }
	scans := slices.SortedStableFunc(slices.Values(c.Scans), func(a, b *Scan) int { return concern(b) - concern(a) })
	for _, scan := range scans[:min(len(scans), mostRows)] {
		cells := []string{scan.ID}
		if grouped {
			cells = append(cells, cmp.Or(c.Groups.Names[scan.group], "n/a"))
		}
		for _, shown := range columns {
			cells = append(cells, shown.format(scan.number(shown.column)))
		}
		table.Rows = append(table.Rows, report.PageRow{Cells: append(cells, scan.notes()), Link: anchors[scan], Flagged: scan.outlier != nil})
	}
	text := fmt.Sprintf("Outliers come first: scans more than %g robust standard deviations from the cohort's median. They stay in every table and figure.", outlierLimit)
	if len(c.Scans) < outlierMinScans {
		text = fmt.Sprintf("Outliers are sought only among %d scans or more.", outlierMinScans)
	}
	return report.Section{Title: "Quality", Tables: []*report.PageTable{table},
		Paragraphs: []string{text + " Click a heading to sort." + remainder(len(scans), qualityFile)}}
}

func remainder(rows int, file string) string {
	if rows <= mostRows {
		return ""
	}
	return fmt.Sprintf(" These are the first %d rows; %s has all %d.", mostRows, file, rows)
}

func (s *Scan) notes() string {
	var notes []string
	if s.outlier != nil {
		notes = append(notes, "Outlier in "+strings.Join(s.outlier, ", ")+".")
	}
	if warnings := s.quality.text("warnings"); warnings != "n/a" {
		notes = append(notes, warnings)
	}
	return strings.Join(notes, " ")
}

func (c *Cohort) failureSection() report.Section {
	table := &report.PageTable{Columns: []report.PageColumn{{Name: "Scan"}, {Name: "Reason"}}}
	for _, failure := range c.Failures[:min(len(c.Failures), mostRows)] {
		table.Rows = append(table.Rows, report.PageRow{Cells: []string{failure.ID, failure.Reason}})
	}
	return report.Section{Title: "Failed scans", Tables: []*report.PageTable{table},
		Paragraphs: []string{"Mend the cause and run the same command: finished scans are not computed again." + remainder(len(c.Failures), failedFile)}}
}

// scanSection also returns the anchor of each scan that it shows.
func (c *Cohort) scanSection() (report.Section, map[*Scan]string) {
	section, anchors, shown := report.Section{Title: "Scans"}, map[*Scan]string{}, c.shown()
	text := "Each scan's connectivity sorted by its own communities, its Q against its nulls, and its communities over time."
	if len(shown) < len(c.Scans) {
		text += fmt.Sprintf(" These are %d of the %d: outliers, and a sample from the least flexible to the most. "+
			"For any other, use --plot with fmri-net louvain and genlouvain.", len(shown), len(c.Scans))
	}
	section.Paragraphs = []string{text}
	for i, scan := range shown {
		anchors[scan] = fmt.Sprint("scan-", i+1)
		section.Plates = append(section.Plates, &report.Plate{Caption: scan.ID, Anchor: anchors[scan],
			Draw: func() (*report.Figure, error) { return scan.figure(c.settings.Has("nulls")) }})
	}
	return section, anchors
}
