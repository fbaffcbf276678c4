package pls

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/kernel"
)

// negligible is the share of s_1 below which a component is dropped.
const negligible = 1e-10

var errNoDecomposition = errors.New("the decomposition failed: rescale variables with extreme values")

// factors is a thin SVD of R, or its first components.
type factors struct {
	u, v *mat.Dense // v is nil if only RRᵀ was known
	s    []float64
}

// factorize decomposes R, given Rᵀ.
func factorize(transposed mat.Matrix) (factors, error) {
	var svd mat.SVD
	if !svd.Factorize(transposed, mat.SVDThin) {
		return factors{}, errNoDecomposition
	}
	f := factors{u: new(mat.Dense), v: new(mat.Dense), s: svd.Values(nil)}
	svd.UTo(f.v)
	svd.VTo(f.u)
	return f, nil
}

// factorizeGram returns s, and U if asked, given the upper triangle of RRᵀ.
// Squaring halves the digits, so a singular value below 1e-7·s_1 is 0.
func factorizeGram(gram *mat.Dense, withU bool) (factors, error) {
	k, _ := gram.Dims()
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(k, gram.RawMatrix().Data), withU) {
		return factors{}, errNoDecomposition
	}
	f := factors{s: eigen.Values(nil)}
	slices.Reverse(f.s)
	if withU {
		f.u = new(mat.Dense)
		eigen.VectorsTo(f.u)
		for i := range k {
			slices.Reverse(f.u.RawRowView(i))
		}
	}
	floor := 1e-14 * f.s[0]
	for i, value := range f.s {
		if f.s[i] = 0; value > floor {
			f.s[i] = math.Sqrt(value)
		}
	}
	return f, nil
}

func (f factors) first(l int) factors {
	kept := factors{u: mat.DenseCopyOf(span{0, l}.columnsOf(f.u)), s: f.s[:l]}
	if f.v != nil {
		kept.v = mat.DenseCopyOf(span{0, l}.columnsOf(f.v))
	}
	return kept
}

// leadingSigns returns the sign of the largest entry, by magnitude, of each
// column. Of entries that tie, as the weights of two tests always do, the first counts.
func leadingSigns(m *mat.Dense) []float64 {
	signs := make([]float64, m.RawMatrix().Cols)
	for k := range signs {
		column := mat.Col(nil, k, m)
		largest := floats.Norm(column, math.Inf(1))
		first := slices.IndexFunc(column, func(value float64) bool { return math.Abs(value) >= largest*(1-1e-12) })
		signs[k] = math.Copysign(1, column[max(first, 0)])
	}
	return signs
}

// scaleColumns multiplies column k of m by factors[k], and returns m.
func scaleColumns(m *mat.Dense, factors []float64) *mat.Dense {
	for i := range m.RawMatrix().Rows {
		floats.Mul(m.RawRowView(i), factors)
	}
	return m
}

func product(a, b mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Mul(a, b)
	return &m
}

// procrustes returns the rotation that turns B towards A, given AᵀB = N·D·Mᵀ: it is M·Nᵀ.
func procrustes(overlap *mat.Dense) (*mat.Dense, error) {
	f, err := factorize(overlap)
	if err != nil {
		return nil, err
	}
	return product(f.u, f.v.T()), nil
}

// observe decomposes the data themselves.
func (p *problem) observe(ctx context.Context) (*Result, error) {
	transposed := mat.NewDense(p.p, p.k, nil)
	for g, group := range p.groups {
		var y mat.Dense
		y.Scale(p.groupWeight(float64(group.len())), group.rowsOf(p.y))
		for _, block := range cut(p.p, gramBlock) {
			if err := kernel.CrossProduct(ctx, block.rowsOf(p.yRows(g).columnsOf(transposed)), block.columnsOf(group.rowsOf(p.x)), &y); err != nil {
				return nil, err
			}
		}
	}
	f, err := factorize(transposed)
	if err != nil {
		return nil, err
	}
	total := floats.Dot(f.s, f.s)
	if total == 0 {
		return nil, ErrNoCovariance
	}
	f = f.first(floats.Count(func(s float64) bool { return s >= negligible*f.s[0] }, f.s))
	signs := leadingSigns(f.v)
	r := &Result{Singular: f.s, X: Side{Saliences: scaleColumns(f.v, signs)}, Y: Side{Saliences: scaleColumns(f.u, signs)}}
	for _, s := range f.s {
		r.Explained, r.P = append(r.Explained, s*s/total), append(r.P, math.NaN())
	}
	// With V stored by columns, gonum takes long dot products.
	xScores, yScores := product(p.x, mat.DenseCopyOf(f.v.T()).T()), p.yScores(new(mat.Dense), p.y, f.u)
	r.XScores, r.YScores = takeRows(xScores, inverse(p.order)), takeRows(yScores, inverse(p.order))
	var scores mat.Dense // of both sides, so that X is centred once
	scores.Augment(xScores, yScores)
	loadings, l := correlate(p.x, &scores, p.everyone), len(f.s)
	r.X.Loadings, r.X.CrossLoadings = span{0, l}.columnsOf(loadings), span{l, 2 * l}.columnsOf(loadings)
	r.Y.Loadings, r.Y.CrossLoadings = p.correlateY(p.y, yScores, p.everyone), p.correlateY(p.y, xScores, p.everyone)
	return r, nil
}

func inverse(order []int) []int {
	places := make([]int, len(order))
	for place, i := range order {
		places[i] = place
	}
	return places
}

// yScores sets scores to Y_g·U_g, group after group, and returns it.
func (p *problem) yScores(scores, y, u *mat.Dense) *mat.Dense {
	resize(scores, p.n, u.RawMatrix().Cols)
	for g, group := range p.groups {
		group.rowsOf(scores).Mul(group.rowsOf(y), p.yRows(g).rowsOf(u))
	}
	return scores
}

// correlateY correlates Y with scores in each group, stacked like U. It overwrites scores.
func (p *problem) correlateY(y, scores *mat.Dense, weights []float64) *mat.Dense {
	stacked := mat.NewDense(p.k, scores.RawMatrix().Cols, nil)
	for g, group := range p.groups {
		p.yRows(g).rowsOf(stacked).Copy(correlate(group.rowsOf(y), group.rowsOf(scores), weights[group.from:group.to]))
	}
	return stacked
}

// correlate returns the weighted Pearson correlation of each column of m with
// each column of scores, or 0 where one is constant. It overwrites scores.
func correlate(m, scores *mat.Dense, weights []float64) *mat.Dense {
	r, c := mat.NewDense(scores.RawMatrix().Cols, m.RawMatrix().Cols, nil), contrasts(scores, weights)
	mean, squares := moments(m, weights, true)
	var memory packing
	var centred mat.Dense // c sums to 0 only within rounding, which a large mean would magnify
	for _, block := range cut(len(mean), gramBlock) {
		resize(&centred, len(weights), block.len())
		for i := range weights {
			floats.SubTo(centred.RawRowView(i), m.RawRowView(i)[block.from:block.to], mean[block.from:block.to])
		}
		memory.addProduct(block.columnsOf(r), c, &centred)
	}
	return mat.DenseCopyOf(scaleColumns(r, inverseRoots(squares)).T())
}

// contrasts turns scores into the columns c for which cᵀx, over the root of the sum
// of squares of x, is the weighted correlation of x with the score. It returns them.
func contrasts(c *mat.Dense, weights []float64) *mat.Dense {
	mean, squares := moments(c, weights, true)
	shiftAndScale(c, mean, inverseRoots(squares))
	for i, w := range weights {
		floats.Scale(w, c.RawRowView(i))
	}
	return c
}

// inverseRoots replaces each positive value by 1/√value, and returns the slice.
func inverseRoots(values []float64) []float64 {
	for j, value := range values {
		if values[j] = 0; value > 0 {
			values[j] = 1 / math.Sqrt(value)
		}
	}
	return values
}
