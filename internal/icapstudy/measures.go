package icapstudy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/dataio/output"
	"github.com/fmri-net/fmri-net/internal/icaps"
	"github.com/fmri-net/fmri-net/internal/report"
)

// outcome is the result for one scan, or for the pooled scans of a subject.
type outcome struct {
	id, subject string
	runs        Cohort
	courses     []*mat.Dense
	volumes     int
	tr          float64 // NaN if the runs differ in it
	nearest     []int   // transients of each map
	transients  int
	icaps.Misfit
	icaps.Measures
}

func (s *regressStage) outcome(id string, fit func(*icaps.Regression) icaps.Fit) *outcome {
	runs := s.runs[id]
	o := &outcome{id: id, subject: runs[0].Subject, runs: runs, tr: runs[0].TR, nearest: make([]int, s.k)}
	for _, scan := range runs {
		fitted := fit(s.regressions[scan])
		o.courses, o.Misfit = append(o.courses, fitted.Courses), o.Plus(fitted.Misfit)
		o.volumes, o.transients = o.volumes+scan.Volumes, o.transients+len(scan.Transients)
		for k, count := range s.regressions[scan].NearestCounts() {
			o.nearest[k] += count
		}
		if scan.TR != o.tr {
			o.tr = math.NaN()
		}
	}
	o.Measures = icaps.Measure(o.courses, s.Threshold)
	return o
}

// write adds the courses and the tables of measures, and returns the main one.
func (s *regressStage) write(fit func(*icaps.Regression) icaps.Fit) *output.Table {
	measures := &output.Table{Columns: []string{
		"id", "subject", "icap", "duration_percent", "mean_duration", "occurrences", "duration", "mean_duration_seconds",
		"duration_percent_positive", "mean_duration_positive", "occurrences_positive",
		"duration_percent_negative", "mean_duration_negative", "occurrences_negative", "transients", "transients_percent",
	}}
	durations := &output.Table{Columns: append([]string{"id", "subject"}, icapNames("icap", s.k)...)}
	pairs := &output.Table{Columns: []string{
		"id", "subject", "icap_a", "icap_b", "both", "jaccard", "jaccard_same", "jaccard_opposite", "same_percent", "opposite_percent",
	}}
	fits := &output.Table{Columns: []string{"id", "subject", "volumes", "parameters", "rss", "bic", "aic"}}
	for _, id := range s.ids {
		o := s.outcome(id, fit)
		own, ownDurations, ownPairs := o.measureRows(), []any{id, o.subject}, o.pairRows()
		if s.measurable(o.runs) {
			s.writeCourses(o)
			if !slices.ContainsFunc(o.Activity, func(a icaps.Activity) bool { return a.Total().Volumes > 0 }) {
				s.observer.Warnf("%s has no active iCAP, so all its durations are 0. Look in its courses for an outlying volume, or lower --active-z", id)
			}
		} else {
			s.observer.Warnf("%s has no significant frame, so its measures are n/a. Deconvolve with a larger --percentile, or pass --regression unconstrained", id)
			blank(own, 3)
			blank(ownPairs, 4)
		}
		for _, row := range own {
			ownDurations = append(ownDurations, row[3])
		}
		measures.Rows, durations.Rows, pairs.Rows = append(measures.Rows, own...), append(durations.Rows, ownDurations), append(pairs.Rows, ownPairs...)
		fits.Rows = append(fits.Rows, []any{id, o.subject, o.volumes, o.Parameters, o.RSS, o.BIC(), o.AIC()})
	}
	s.folder.Add("fits.tsv", output.TSV(fits))
	s.folder.Add("coactivation.tsv", output.TSV(pairs))
	s.folder.Add("measures.tsv", output.TSV(measures))
	s.folder.Add("durations.tsv", output.TSV(durations))
	main := &output.Table{Columns: slices.Concat(measures.Columns[:1], measures.Columns[2:6])}
	for _, row := range measures.Rows {
		main.Rows = append(main.Rows, slices.Concat(row[:1], row[2:6]))
	}
	return main
}

// blank makes the cells from a column on n/a.
func blank(rows [][]any, from int) {
	for _, row := range rows {
		clear(row[from:])
	}
}

func (o *outcome) measureRows() (rows [][]any) {
	cells := func(spell icaps.Spell) []any {
		return []any{percent(spell.Volumes, o.volumes), spell.MeanDuration(), spell.Occurrences}
	}
	for k, activity := range o.Activity {
		total := activity.Total()
		rows = append(rows, slices.Concat(
			[]any{o.id, o.subject, k + 1}, cells(total), []any{total.Volumes, total.MeanDuration() * o.tr},
			cells(activity.Positive), cells(activity.Negative), []any{o.nearest[k], percent(o.nearest[k], o.transients)}))
	}
	return rows
}

func (o *outcome) pairRows() (rows [][]any) {
	for a := range o.States {
		for b := a + 1; b < len(o.States); b++ {
			c := o.Pair(a, b)
			both, either := c.Same+c.Opposite, float64(c.Either)
			rows = append(rows, []any{
				o.id, o.subject, a + 1, b + 1, both, float64(both) / either, float64(c.Same) / either, float64(c.Opposite) / either,
				percent(c.Same, both), percent(c.Opposite, both),
			})
		}
	}
	return rows
}

// writeCourses writes a table and a figure for each scan, in the time of the
// activity. The measures are those of the fit, before that shift.
func (s *regressStage) writeCourses(o *outcome) {
	start := 0
	for r, scan := range o.runs {
		table, states, active := output.NewTable(scan.Volumes), make([][]int, s.k), make([]int, scan.Volumes)
		trail := s.trails[scan]
		courses := icaps.Advance(o.courses[r], trail)
		table.Column("volume", func(t int) any { return scan.FirstVolume + t })
		for k, name := range icapNames("icap", s.k) {
			table.Floats(name, mat.Col(nil, k, courses))
		}
		for k, name := range icapNames("state", s.k) {
			for t := range scan.Volumes {
				state := o.States[k][start+min(t+trail, scan.Volumes-1)]
				states[k] = append(states[k], state)
				active[t] += state * state
			}
			table.Column(name, func(t int) any { return states[k][t] })
		}
		table.Column("active", func(t int) any { return active[t] })
		name := "courses/" + scan.ID
		s.folder.Add(name+".tsv", output.TSV(table))
		addFigure(s.folder, name, s.Figures, func() *report.Figure {
			return report.CoursesFigure(scan.ID, courses, states, scan.FirstVolume, scan.TR)
		})
		start += scan.Volumes
	}
}
