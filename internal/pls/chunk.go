package pls

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/kernel"
)

// A resample is a weight for each subject, so X is never copied: the sums that
// many resamples need of it are a few large products. They are taken for a chunk
// of resamples and a block of columns at a time. Both sizes are multiples of the
// kernel's tiles.
const (
	chunkSize = 72
	blockSize = 48
)

// resample is a sample of the subjects.
type resample struct {
	counts []float64 // how often each subject stands in it
	y      mat.Dense // Y, normalised as in the sample
	a      mat.Dense // y times counts and group weights, so that R_g = a_gᵀX_g
}

// setResample makes s a sample of y, in the old memory of s.
func (p *problem) setResample(s *resample, counts []float64, y *mat.Dense) {
	s.counts = counts
	p.normalize(assign(&s.y, y), counts)
	assign(&s.a, &s.y)
	for _, group := range p.groups {
		weight := p.groupWeight(floats.Sum(counts[group.from:group.to]))
		for i := group.from; i < group.to; i++ {
			floats.Scale(weight*counts[i], s.a.RawRowView(i))
		}
	}
}

// chunk holds resamples side by side. Each has a weight for every subject in a
// number of fields, which X is multiplied by. In all matrices of a chunk and of
// a workspace, field f of resample i is column f·size + i.
type chunk struct {
	size, width int
	centred     bool             // the means of X do not count: they are 0, or the fields sum to 0 in each group
	fields      []kernel.Samples // for each group, subjects × (width+1) fields
	counts      []kernel.Packed  // the last of those fields, which is the counts
	sums        *mat.Dense       // the fields, summed over each group
}

// load takes the fields of each resample from its a. It reuses the memory of c.
func (p *problem) load(c *chunk, w *workspace, resamples []resample) *chunk {
	c.size, c.width = len(resamples), resamples[0].a.RawMatrix().Cols
	// Y is centred wherever X is, but the contrasts of the loadings only over everyone.
	c.centred = !p.Normalization.centres() || len(p.groups) == 1 || p.Normalization.within() && !p.XLoadingSpread
	fields := resize(&w.part, p.n, (c.width+1)*c.size)
	for i, sample := range resamples {
		for row, count := range sample.counts {
			line := fields.RawRowView(row)
			for f, value := range sample.a.RawRowView(row) {
				line[f*c.size+i] = value
			}
			line[c.width*c.size+i] = count
		}
	}
	if c.fields == nil {
		c.fields, c.counts = make([]kernel.Samples, len(p.groups)), make([]kernel.Packed, len(p.groups))
	}
	counts := span{c.width * c.size, (c.width + 1) * c.size}.columnsOf(fields)
	for g, group := range p.groups {
		c.fields[g].Set(group.rowsOf(fields), c.size)
		c.counts[g].Set(group.rowsOf(counts))
	}
	c.sums = p.groupSums(fields)
	return c
}

func (p *problem) groupSums(m *mat.Dense) *mat.Dense {
	sums := mat.NewDense(len(p.groups), m.RawMatrix().Cols, nil)
	for g, group := range p.groups {
		for i := group.from; i < group.to; i++ {
			floats.Add(sums.RawRowView(g), m.RawRowView(i))
		}
	}
	return sums
}

// field returns one field of all resamples in a row of m.
func (c *chunk) field(m *mat.Dense, row, field int) []float64 {
	return m.RawRowView(row)[field*c.size:][:c.size]
}

// take returns the fields of resample i in m as columns.
func (c *chunk) take(m *mat.Dense, i int) *mat.Dense {
	rows, columns := m.Dims()
	values := mat.NewDense(rows, columns/c.size, nil)
	for row := range rows {
		line, taken := m.RawRowView(row), values.RawRowView(row)
		for f := range taken {
			taken[f] = line[f*c.size+i]
		}
	}
	return values
}

// put sets the fields of resample i in m to the columns of values.
func (c *chunk) put(m *mat.Dense, i int, values mat.Matrix) {
	rows, columns := values.Dims()
	for row := range rows {
		for f := range columns {
			m.Set(row, f*c.size+i, values.At(row, f))
		}
	}
}

// workspace holds what one chunk makes of one block, with a row per column of X.
type workspace struct {
	r      mat.Dense // K fields: Rᵀ
	groups []groupWork
	draws
	resamples [chunkSize]resample
	chunk     chunk

	part, scores, scaled, transposed mat.Dense // scratch
	packing
}

type groupWork struct {
	x, squared  kernel.Packed // the block of X_g, and its squares
	products    mat.Dense     // X_gᵀ·fields; its last field is Σx
	squares     mat.Dense     // Σx²
	mean, scale mat.Dense     // the normalised x is (x − mean)·scale
}

func (p *problem) newWorkspace() *workspace {
	return &workspace{groups: make([]groupWork, len(p.groups))}
}

// resize gives m a shape, in its old memory if that suffices. Its values are arbitrary.
func resize(m *mat.Dense, rows, columns int) *mat.Dense {
	data := slices.Grow(m.RawMatrix().Data[:0], rows*columns)[:rows*columns]
	m.SetRawMatrix(blas64.General{Rows: rows, Cols: columns, Stride: columns, Data: data})
	return m
}

// assign makes dst a copy of a contiguous matrix, and returns it.
func assign(dst, m *mat.Dense) *mat.Dense {
	rows, columns := m.Dims()
	copy(resize(dst, rows, columns).RawMatrix().Data, m.RawMatrix().Data)
	return dst
}

// selectBlock gives the workspace the columns of X that multiply works on.
func (p *problem) selectBlock(w *workspace, block span) {
	for g, group := range p.groups {
		w.groups[g].x.Set(group.rowsOf(block.columnsOf(p.x)))
		w.groups[g].squared.SetSquares(&w.groups[g].x)
	}
}

// multiply fills the workspace of each group, for the block that was selected.
func (p *problem) multiply(w *workspace, c *chunk, block span) {
	for g := range p.groups {
		work := &w.groups[g]
		kernel.SamplesProduct(resize(&work.products, block.len(), (c.width+1)*c.size), &work.x, &c.fields[g])
		kernel.PackedProduct(resize(&work.squares, block.len(), c.size), &work.squared, &c.counts[g])
		resize(&work.mean, block.len(), c.size)
		resize(&work.scale, block.len(), c.size)
	}
	for _, groups := range cut(len(p.groups), len(p.groups)/len(p.scopes)) {
		p.normalizeBlock(w, c, groups)
	}
}

// cross sets r to a block's rows of Rᵀ, in K fields, for a chunk whose fields give R.
func (p *problem) cross(ctx context.Context, w *workspace, c *chunk, block span, r *mat.Dense) error {
	p.selectBlock(w, block)
	p.multiply(w, c, block)
	for j := range block.len() {
		for i := j; i < p.n; i += block.len() { // the next block of X arrives meanwhile
			kernel.Prefetch(p.x.RawRowView(i)[block.to:min(block.to+blockSize, p.p)])
		}
		for g := range p.groups {
			for f := range p.b {
				w.normalized(c.field(r, j, g*p.b+f), c, g, j, f)
			}
		}
	}
	return ctx.Err()
}

// normalized sets dst to aᵀz in group g, where a is field f and z is column j once normalised.
func (w *workspace) normalized(dst []float64, c *chunk, g, j, f int) {
	work, n := &w.groups[g], len(dst)
	mean, scale := work.mean.RawRowView(j)[:n], work.scale.RawRowView(j)[:n]
	products, sums := c.field(&work.products, j, f)[:n], c.field(c.sums, g, f)[:n]
	if c.centred {
		kernel.Multiply(dst, products, scale)
		return
	}
	for i := range dst {
		dst[i] = (products[i] - mean[i]*sums[i]) * scale[i]
	}
}

// normalizeBlock finds the means and scales that some groups share. X was
// normalised over all subjects, so Σx² − (Σx)²/n loses few digits.
func (p *problem) normalizeBlock(w *workspace, c *chunk, groups span) {
	first, others := &w.groups[groups.from], w.groups[groups.from+1:groups.to]
	var counts, shares [chunkSize]float64
	count, share := counts[:c.size], shares[:c.size] // share·Σx is the mean
	for g := groups.from; g < groups.to; g++ {
		floats.Add(count, c.field(c.sums, g, c.width))
	}
	if p.Normalization.centres() {
		for i := range share {
			share[i] = 1 / count[i]
		}
	}
	freedom := count
	floats.AddConst(-p.Normalization.lostFreedom(), freedom)
	for j := range first.mean.RawMatrix().Rows {
		mean, scale := first.mean.RawRowView(j), first.scale.RawRowView(j)
		sum, squares := c.field(&first.products, j, c.width), first.squares.RawRowView(j)
		for g := range others {
			sum = floats.AddTo(mean, sum, c.field(&others[g].products, j, c.width))
			squares = floats.AddTo(scale, squares, others[g].squares.RawRowView(j))
		}
		meansAndScales(mean, scale, sum, squares, share, freedom)
		if p.Normalization == Raw {
			for i := range scale {
				scale[i] = 1
			}
		}
		for g := range others {
			others[g].mean.SetRow(j, mean)
			others[g].scale.SetRow(j, scale)
		}
	}
}

// meansAndScales finds them from Σx and Σx². The scale of a constant x is 0.
func meansAndScales(mean, scale, sum, squares, share, freedom []float64) {
	var centres, explained [chunkSize]float64 // mean may hold the sums
	kernel.Multiply(centres[:len(mean)], share, sum)
	kernel.Multiply(explained[:len(mean)], centres[:], sum)
	kernel.InverseDeviations(scale, squares, explained[:], freedom, rounding)
	copy(mean, centres[:])
}

// rounding is the share of a sum of squares that is lost when its mean's part is taken off.
const rounding = 1e-12

// excess returns a − b, or 0 if that is only rounding.
func excess(a, b float64) float64 {
	if a-b <= rounding*a {
		return 0
	}
	return a - b
}

// wholeR returns Rᵀ of each resample of a chunk, in K fields.
func (p *problem) wholeR(ctx context.Context, w *workspace, c *chunk) (*mat.Dense, error) {
	whole := mat.NewDense(p.p, p.k*c.size, nil)
	for _, block := range cut(p.p, blockSize) {
		if err := p.cross(ctx, w, c, block, block.rowsOf(whole)); err != nil {
			return nil, err
		}
	}
	return whole, nil
}
