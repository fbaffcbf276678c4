package pls

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Domain holds the principal components of the tests of one behavioural domain.
type Domain struct {
	Mean, SD  []float64  // of each test at baseline
	Weights   *mat.Dense // tests × components
	Explained []float64  // each component's share of the variance at baseline
	Scores    *mat.Dense // rows × components, z-scored against the controls
}

// DomainError reports a sample that cannot support the components.
type DomainError struct {
	Controls bool // the fault is in the controls, and not at baseline
	Fault    string
}

func (e *DomainError) Error() string { return e.Fault }

// ScoreDomain standardises all rows of tests with the mean and SD of the
// baseline rows, projects them on the first principal axes of those rows, and
// z-scores the result against the control rows. The largest weight of each axis
// is positive. A row with a missing test gets NaN, and must be in neither sample.
func ScoreDomain(tests *mat.Dense, baseline, controls []int, components int) (*Domain, error) {
	if needed := max(components+1, MinGroupSize); len(baseline) < needed {
		return nil, &DomainError{Fault: fmt.Sprintf("it needs %d complete rows and has %d", needed, len(baseline))}
	}
	if len(controls) < 2 {
		return nil, &DomainError{Controls: true, Fault: fmt.Sprintf("it needs 2 complete rows and has %d", len(controls))}
	}
	standard, d := mat.DenseCopyOf(tests), &Domain{}
	var constant []int
	if d.Mean, d.SD, constant = standardize(standard, baseline); constant != nil {
		return nil, &ConstantError{InY: true, Columns: constant, Group: -1}
	}
	f, err := factorize(takeRows(standard, baseline))
	if err != nil {
		return nil, err
	}
	if rank := floats.Count(func(s float64) bool { return s >= negligible*f.s[0] }, f.s); rank < components {
		return nil, &DomainError{Fault: fmt.Sprintf("its tests have only %d independent components", rank)}
	}
	for _, s := range f.s[:components] {
		d.Explained = append(d.Explained, s*s/floats.Dot(f.s, f.s))
	}
	d.Weights = f.first(components).u
	scaleColumns(d.Weights, leadingSigns(d.Weights))
	d.Scores = product(standard, d.Weights)
	for i := range tests.RawMatrix().Rows {
		if floats.HasNaN(tests.RawRowView(i)) {
			floats.Scale(math.NaN(), d.Scores.RawRowView(i))
		}
	}
	if _, _, constant = standardize(d.Scores, controls); constant != nil {
		return nil, &DomainError{Controls: true, Fault: "all of its rows have the same score, so there is no SD"}
	}
	return d, nil
}

// standardize z-scores m in place by the mean and SD of some rows, unless
// columns are constant in them.
func standardize(m *mat.Dense, rows []int) (mean, sd []float64, constant []int) {
	sample, weights := takeRows(m, rows), slices.Repeat([]float64{1}, len(rows))
	if constant = constantColumns(sample, weights); constant != nil {
		return nil, nil, constant
	}
	mean, scale := moments(sample, weights, true)
	ZScore.toFactors(scale, float64(len(rows)))
	for _, factor := range scale {
		sd = append(sd, 1/factor)
	}
	shiftAndScale(m, mean, scale)
	return mean, sd, nil
}
