package pls

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/kernel"
	"github.com/fmri-net/fmri-net/internal/pages"
)

// projections holds what the first pass of the bootstrap keeps of the R° of a
// chunk. All have K fields.
type projections struct {
	whole *mat.Dense // R°ᵀ, if it is to be kept or is smaller than gram
	gram  *mat.Dense // the upper triangle of R°R°ᵀ, unless it is the larger
	vr    *mat.Dense // VᵀR°ᵀ
	xr    *mat.Dense // X°R°ᵀ, where X° is scaled but not yet centred; only for the loadings
}

func (s *projections) factorize(c *chunk, i int) (factors, error) {
	if s.gram == nil {
		return factorize(c.take(s.whole, i))
	}
	return factorizeGram(c.take(s.gram, i), true)
}

func (p *problem) project(ctx context.Context, w *workspace, c *chunk, v *mat.Dense) (*projections, error) {
	width := p.k * c.size
	s := &projections{vr: mat.NewDense(v.RawMatrix().Cols, width, nil)}
	if p.p < p.k || p.keepsR() {
		s.whole = mat.NewDense(p.p, width, pages.Make[float64](p.p*width))
	}
	if p.p >= p.k {
		s.gram = mat.NewDense(p.k, width, nil)
	}
	if p.XLoadingSpread {
		s.xr = mat.NewDense(p.n, width, nil)
	}
	for _, block := range cut(p.p, blockSize) {
		var r *mat.Dense
		if s.whole != nil {
			r = block.rowsOf(s.whole)
		} else {
			r = resize(&w.r, block.len(), width)
		}
		if err := p.cross(ctx, w, c, block, r); err != nil {
			return nil, err
		}
		if s.gram != nil {
			c.addGram(s.gram, r)
		}
		w.addProduct(s.vr, block.rowsOf(v), r)
		if s.xr != nil {
			p.addScores(w, c, block, r, s.xr)
		}
	}
	return s, nil
}

// addGram adds the upper triangle of RRᵀ to gram for each resample.
func (c *chunk) addGram(gram, r *mat.Dense) {
	raw := r.RawMatrix()
	k, _ := gram.Dims()
	for f := range k {
		for g := f; g < k; g++ {
			kernel.AddColumnDots(c.field(gram, f, g), raw.Data[f*c.size:], raw.Data[g*c.size:], raw.Rows, raw.Stride)
		}
	}
}

// addScores adds a block's share of X°R°ᵀ to xr.
func (p *problem) addScores(w *workspace, c *chunk, block span, r, xr *mat.Dense) {
	resize(&w.scaled, block.len(), p.k*c.size)
	for g, group := range p.groups {
		for j := range block.len() {
			for f := range p.k {
				kernel.Multiply(c.field(&w.scaled, j, f), c.field(r, j, f), w.groups[g].scale.RawRowView(j))
			}
		}
		resize(&w.transposed, block.len(), group.len()).Copy(group.rowsOf(block.columnsOf(p.x)).T())
		w.addProduct(group.rowsOf(xr), &w.transposed, &w.scaled)
	}
}

// narrow is the most columns of A for which AᵀB is faster without packing.
const narrow = 8

// packing is the memory that a product may need.
type packing struct{ left, right kernel.Packed }

// addProduct adds AᵀB to dst. Both ways give the same bits.
func (m *packing) addProduct(dst, a, b *mat.Dense) {
	if a.RawMatrix().Cols <= narrow {
		kernel.AddNarrowProduct(dst, a, b)
		return
	}
	m.left.Set(a)
	m.right.Set(b)
	kernel.AddPackedProduct(dst, &m.left, &m.right)
}
