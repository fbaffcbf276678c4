package cohort

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/vg"

	"github.com/fmri-net/fmri-net/internal/report"
)

const stripsCaption = "Each mark is a scan (a sample, in a large cohort), a box spans the quartiles, and a black line is the median."

func plate(figure *report.Figure, caption string) *report.Plate {
	return &report.Plate{Caption: caption, Draw: func() (*report.Figure, error) { return figure, nil }}
}

// groupFigure lays panels out under the legend of the groups.
func (c *Cohort) groupFigure(columns int, panels ...*report.Panel) *report.Figure {
	figure := report.NewFigure("", columns, panels...)
	figure.Width, figure.Key = report.PageWidth, report.GroupKey(c.labels())
	return figure
}

// groupPanel shows one measure of the summary by group.
func (c *Cohort) groupPanel(title, label, measure string, chance float64) *report.Panel {
	values := make([][]float64, len(c.labels()))
	for g, scans := range c.members() {
		values[g] = known(scans, measure)
	}
	panel := report.Strips{Title: title, Label: label, Categories: []string{""}, Values: [][][]float64{values}, Chance: chance}.Panel()
	panel.X.Tick.Length = 0
	return panel
}

func (c *Cohort) modularityPlate() *report.Plate {
	q := c.groupPanel("Modularity", "modularity Q", "q", 0)
	if !c.settings.Has("nulls") {
		return plate(c.groupFigure(2, q, nil), "No null networks were asked for. "+stripsCaption)
	}
	var points []report.GroupPoint
	for _, scan := range c.Scans {
		points = append(points, report.GroupPoint{X: scan.number("q_null"), Y: scan.number("q"), Group: scan.group})
	}
	against := report.AgainstNullPanel(points)
	against.Span = 1.4
	return plate(c.groupFigure(3, against, q, c.groupPanel("Normalised modularity", "Q / mean null Q", "q_norm", 1)),
		"On a dashed line a network is no more modular than its nulls. "+stripsCaption)
}

// runningMean averages matrices, each entry over those in which it is not missing.
type runningMean struct {
	sum, count []float64
	matrices   int
}

func (r *runningMean) add(m *mat.Dense) {
	values := m.RawMatrix().Data
	if r.matrices++; r.sum == nil {
		r.sum, r.count = make([]float64, len(values)), make([]float64, len(values))
	}
	for i, x := range values {
		if !math.IsNaN(x) {
			r.sum[i] += x
			r.count[i]++
		}
	}
}

func (r *runningMean) mean() *mat.Dense {
	n := int(math.Sqrt(float64(len(r.sum))))
	mean := mat.NewDense(n, n, nil)
	mean.DivElem(mat.NewDense(n, n, r.sum), mat.NewDense(n, n, r.count))
	return mean
}

// usualAtlas returns the largest set of scans that have the same regions.
func (c *Cohort) usualAtlas() (usual []*Scan) {
	sets := map[[32]byte][]*Scan{}
	for _, scan := range c.Scans {
		if sets[scan.atlas] = append(sets[scan.atlas], scan); len(sets[scan.atlas]) > len(usual) {
			usual = sets[scan.atlas]
		}
	}
	return usual
}

// meanPlate shows each group's mean of a stored matrix.
func (c *Cohort) meanPlate(ctx context.Context, file, label string) (*report.Plate, error) {
	scans, labels := c.usualAtlas(), c.labels()
	all, groups := &runningMean{}, make([]runningMean, len(labels))
	err := inOrder(ctx, scans, func(s *Scan) (*mat.Dense, error) { return s.readMatrix(file) }, func(s *Scan, m *mat.Dense) error {
		all.add(m)
		groups[s.group].add(m)
		return nil
	})
	if err != nil {
		return nil, err
	}
	mean := all.mean()
	communities, err := report.SortingCommunities(ctx, mean, c.settings.Number("gamma"), c.seed)
	if err != nil {
		return nil, err
	}
	scale := report.WeightScale(label, mean)
	var panels []*report.Panel
	if len(groups) == 1 {
		labels = []string{"Sorted by community"}
		panels = append(panels, report.ConnectivityPanel("In the order of the files", mean, nil, scale))
	}
	for g, name := range report.ShortNames(labels) {
		if group := &groups[g]; group.matrices > 0 {
			panels = append(panels, report.ConnectivityPanel(fmt.Sprintf("%s (%s)", name, report.Counted(group.matrices, "scan")), group.mean(), communities, scale))
		}
	}
	caption := fmt.Sprintf("Mean %s between regions. Squares mark the communities of the mean over all scans, which serve only to sort the picture. "+
		"Colours end at the 99th percentile, and grey is missing.", label)
	if left := len(c.Scans) - len(scans); left > 0 {
		caption += fmt.Sprintf(" It leaves out %s with other regions.", report.Counted(left, "scan"))
	}
	return plate(report.MatrixFigure("", panels...), caption), nil
}

// systemValues holds measures of the systems, by measure, system and group.
type systemValues struct {
	names  []string
	values map[string][][][]float64
}

var systemMeasures = []string{"flexibility", "recruitment_norm_static", "integration_norm_static", "recruitment_norm_dynamic", "integration_norm_dynamic"}

func (c *Cohort) readSystems(ctx context.Context) (systemValues, error) {
	s, groups := systemValues{values: map[string][][][]float64{}}, len(c.labels())
	err := inOrder(ctx, c.Scans, func(scan *Scan) ([]row, error) { return scan.readRows(systemsFile) }, func(scan *Scan, rows []row) error {
		for _, r := range rows {
			system := slices.Index(s.names, r.text("system"))
			if system < 0 {
				system, s.names = len(s.names), append(s.names, r.text("system"))
			}
			for _, measure := range systemMeasures {
				if system == len(s.values[measure]) {
					s.values[measure] = append(s.values[measure], make([][]float64, groups))
				}
				s.values[measure][system][scan.group] = append(s.values[measure][system][scan.group], r.number(measure))
			}
		}
		return nil
	})
	return s, err
}

func (s systemValues) panel(title, label, measure string, chance float64) *report.Panel {
	return report.Strips{Title: title, Label: label, Categories: s.names, Values: s.values[measure], Chance: chance}.Panel()
}

func (c *Cohort) flexibilityPlate(systems systemValues) *report.Plate {
	whole := c.groupPanel("All regions", "flexibility", "flexibility", 0)
	const meaning = "Flexibility is how often a region changes community. "
	if systems.names == nil {
		return plate(c.groupFigure(2, whole, c.groupPanel("Multilayer modularity", "modularity Q", "q"+dynamicSuffix, 0)),
			meaning+stripsCaption+" With --systems the report also shows flexibility, recruitment and integration by system.")
	}
	bySystem := systems.panel("By system", "flexibility", "flexibility", 0)
	bySystem.Span = 3.2
	figure := c.groupFigure(2, whole, bySystem)
	figure.Rows[0].Height = 3 * vg.Inch
	return plate(figure, meaning+stripsCaption)
}

func (c *Cohort) cartographyPlate(s systemValues) *report.Plate {
	columns := 2
	if len(s.names)*len(c.labels()) > 21 {
		columns = 1
	}
	return plate(c.groupFigure(columns,
		s.panel("Recruitment, static", "recruitment / chance", "recruitment_norm_static", 1),
		s.panel("Integration, static", "integration / chance", "integration_norm_static", 1),
		s.panel("Recruitment, dynamic", "recruitment / chance", "recruitment_norm_dynamic", 1),
		s.panel("Integration, dynamic", "integration / chance", "integration_norm_dynamic", 1)),
		"How often a system's regions share a community with each other (recruitment) and with other systems (integration): "+
			"over the runs on the whole scan (static), and over runs and layers (dynamic). The dashed line is chance. "+stripsCaption)
}
