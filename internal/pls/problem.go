package pls

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/ortho"
)

// span is a range of rows or columns.
type span struct{ from, to int }

func (s span) len() int { return s.to - s.from }

func (s span) rowsOf(m *mat.Dense) *mat.Dense {
	return m.Slice(s.from, s.to, 0, m.RawMatrix().Cols).(*mat.Dense)
}

func (s span) columnsOf(m *mat.Dense) *mat.Dense {
	return m.Slice(0, m.RawMatrix().Rows, s.from, s.to).(*mat.Dense)
}

// cut divides 0 … n-1 into spans of at most size.
func cut(n, size int) []span {
	var spans []span
	for from := 0; from < n; from += size {
		spans = append(spans, span{from, min(from+size, n)})
	}
	return spans
}

// problem holds the adjusted and normalised data, with the subjects sorted by group.
type problem struct {
	Options
	x, y       *mat.Dense
	n, p, b, k int

	order      []int // each row's place in the caller's data
	groups     []span
	scopes     []span        // the sets of rows that are normalised together
	covariates []ortho.Basis // for each group, orthogonal to the constant; nil if there are none
	everyone   []float64     // a weight of 1 for each subject
}

func newProblem(data Data, opts Options) (*problem, error) {
	opts.Normalization = cmp.Or(opts.Normalization, ZScoreWithin)
	p := &problem{Options: opts}
	p.n, p.p = data.X.Dims()
	if err := checkData(data); err != nil {
		return nil, err
	}
	if err := cmp.Or(p.checkScale(data.Y, true), p.checkScale(data.X, false)); err != nil {
		return nil, err
	}
	p.sortByGroup(data.Groups)
	p.x, p.y = data.X, takeRows(data.Y, p.order)
	if !data.SpareX || data.Covariates != nil || !slices.IsSorted(p.order) {
		p.x = takeRows(data.X, p.order)
	}
	p.b = p.y.RawMatrix().Cols
	p.k = p.b * len(p.groups)
	p.everyone = slices.Repeat([]float64{1}, p.n)
	if data.Covariates != nil {
		p.spanCovariates(takeRows(data.Covariates, p.order))
	}
	if err := cmp.Or(p.checkSizes(), p.adoptRows()); err != nil {
		return nil, err
	}
	p.adjust(p.x)
	p.adjust(p.y)
	if err := cmp.Or(p.checkVaries(p.y, p.groups), p.checkVaries(p.x, p.scopes), p.checkOffsets()); err != nil {
		return nil, err
	}
	p.normalize(p.x, p.everyone)
	p.normalize(p.y, p.everyone)
	return p, nil
}

func checkData(data Data) error {
	n, _ := data.X.Dims()
	if data.Groups != nil && (len(data.Groups) != n || slices.Min(data.Groups) < 0) {
		return errors.New("every subject needs a group")
	}
	for _, m := range []*mat.Dense{data.X, data.Y, data.Covariates} {
		if m == nil {
			continue
		}
		if m.RawMatrix().Rows != n {
			return errors.New("the tables differ in their number of subjects")
		}
		if sum := mat.Sum(m); math.IsNaN(sum) || math.IsInf(sum, 0) {
			return errors.New("a value is missing or infinite")
		}
	}
	return nil
}

func (p *problem) sortByGroup(groups []int) {
	if groups == nil {
		groups = make([]int, p.n)
	}
	for g := range slices.Max(groups) + 1 {
		from := len(p.order)
		for i, group := range groups {
			if group == g {
				p.order = append(p.order, i)
			}
		}
		p.groups = append(p.groups, span{from, len(p.order)})
	}
	p.scopes = []span{{0, p.n}}
	if p.Normalization.within() {
		p.scopes = p.groups
	}
}

func takeRows(m *mat.Dense, rows []int) *mat.Dense {
	taken := mat.NewDense(len(rows), m.RawMatrix().Cols, nil)
	for i, row := range rows {
		taken.SetRow(i, m.RawRowView(row))
	}
	return taken
}

// spanCovariates skips a covariate that adds nothing within a group.
func (p *problem) spanCovariates(covariates *mat.Dense) {
	p.covariates = make([]ortho.Basis, len(p.groups))
	for g, group := range p.groups {
		if group.len() == 0 {
			continue
		}
		var basis ortho.Basis
		basis.Add(p.everyone[:group.len()])
		for j := range covariates.RawMatrix().Cols {
			basis.Add(mat.Col(nil, j, group.rowsOf(covariates)))
		}
		p.covariates[g] = basis[1:]
	}
}

func (p *problem) checkSizes() error {
	for g, group := range p.groups {
		needed := MinGroupSize
		if p.covariates != nil {
			needed += len(p.covariates[g])
		}
		if p.Splits > 0 {
			needed = max(needed, 2*MinGroupSize)
		}
		if group.len() < needed {
			return &SmallGroupError{Group: g, Size: group.len(), Needed: needed}
		}
	}
	return nil
}

// adjust regresses the covariates out of m. Group means stay, and a column that
// the covariates explain in full is left at its mean.
func (p *problem) adjust(m *mat.Dense) {
	for g, basis := range p.covariates {
		rows := p.groups[g].rowsOf(m)
		weights := p.everyone[:p.groups[g].len()]
		mean, before := moments(rows, weights, true)
		for _, q := range basis {
			along := make([]float64, len(mean))
			for i, weight := range q {
				floats.AddScaled(along, weight, rows.RawRowView(i))
			}
			for i, weight := range q {
				floats.AddScaled(rows.RawRowView(i), -weight, along)
			}
		}
		_, after := moments(rows, weights, true)
		for j := range mean {
			if after[j] <= 1e-14*before[j] {
				rows.SetCol(j, slices.Repeat(mean[j:j+1], len(weights)))
			}
		}
	}
}

// moments returns each column's weighted mean, or 0 if it is not to be centred,
// and the weighted sum of squares about that. A sum within rounding of 0 is 0.
func moments(m *mat.Dense, weights []float64, centre bool) (mean, squares []float64) {
	_, columns := m.Dims()
	mean, squares = make([]float64, columns), make([]float64, columns)
	total := floats.Sum(weights)
	if centre {
		for i, w := range weights {
			floats.AddScaled(mean, w/total, m.RawRowView(i))
		}
	}
	for i, w := range weights {
		for j, value := range m.RawRowView(i) {
			d := value - mean[j]
			squares[j] += w * d * d
		}
	}
	for j := range squares {
		if squares[j] <= 1e-24*total*mean[j]*mean[j] {
			squares[j] = 0
		}
	}
	return mean, squares
}

func constantColumns(m *mat.Dense, weights []float64) []int {
	var constant []int
	_, squares := moments(m, weights, true)
	for j, sum := range squares {
		if sum == 0 {
			constant = append(constant, j)
		}
	}
	return constant
}

func (p *problem) checkVaries(m *mat.Dense, within []span) error {
	if len(within) > 1 {
		if err := p.checkVaries(m, []span{{0, p.n}}); err != nil {
			return err
		}
	}
	for g, rows := range within {
		if constant := constantColumns(rows.rowsOf(m), p.everyone[:rows.len()]); constant != nil {
			if len(within) == 1 {
				g = -1
			}
			return &ConstantError{InY: m == p.y, Columns: constant, Group: g}
		}
	}
	return nil
}

// normalize scales m in place as the sample in which subject i stands weights[i] times.
func (p *problem) normalize(m *mat.Dense, weights []float64) {
	for _, scope := range p.scopes {
		rows, w := scope.rowsOf(m), weights[scope.from:scope.to]
		mean, scale := moments(rows, w, p.Normalization.centres())
		p.Normalization.toFactors(scale, floats.Sum(w))
		shiftAndScale(rows, mean, scale)
	}
}

func shiftAndScale(m *mat.Dense, mean, scale []float64) {
	for i := range m.RawMatrix().Rows {
		row := m.RawRowView(i)
		for j, value := range row {
			row[j] = (value - mean[j]) * scale[j]
		}
	}
}

// toFactors replaces sums of squares, each over count subjects, by what their
// columns are multiplied by. A column that is constant becomes 0.
func (n Normalization) toFactors(squares []float64, count float64) {
	for i, sum := range squares {
		switch {
		case n == Raw:
			squares[i] = 1
		case sum > 0:
			squares[i] = math.Sqrt((count - n.lostFreedom()) / sum)
		}
	}
}

// lostFreedom is what the divisor of a mean square falls short of the count.
func (n Normalization) lostFreedom() float64 {
	if n.centres() {
		return 1
	}
	return 0
}

// groupWeight returns the factor of a group's block of R.
func (p *problem) groupWeight(subjects float64) float64 {
	if p.Weighting == Equal {
		return 1 / (subjects - 1)
	}
	return 1
}

// yRows returns the rows of R and U that belong to group g.
func (p *problem) yRows(g int) span { return span{g * p.b, (g + 1) * p.b} }

// advance reports that a share of one of the steps is done. The steps count by
// their rough cost.
func (p *problem) advance(resamples float64) {
	if p.Progress != nil {
		p.Progress(resamples / (permutationCost*float64(p.Permutations) + float64(p.Bootstraps) + splitCost*float64(p.Splits)))
	}
}

// The cost of a resample, in bootstrap samples.
const (
	permutationCost = 0.05
	splitCost       = 10
)
