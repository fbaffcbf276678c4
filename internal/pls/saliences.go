package pls

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/kernel"
	"github.com/fmri-net/fmri-net/internal/parallel"
)

// keptBlockSize serves where no product with X is left to take. The samples of so
// few columns stay in the cache until they are summarised.
const keptBlockSize = 12

// spreadX is the second pass of the bootstrap.
func (p *problem) spreadX(ctx context.Context, x *Side, fits []fitted) error {
	_, l := x.Saliences.Dims()
	if x.SalienceSpread = newSpread(p.p, l); p.XLoadingSpread {
		x.LoadingSpread = newSpread(p.p, l)
	}
	blocks := cut(p.p, blockSize)
	if fits[0].chunk == nil {
		blocks = cut(p.p, keptBlockSize)
	}
	return parallel.ForWith(ctx, len(blocks), p.newWorkspace, func(w *workspace, b int) error {
		block := blocks[b]
		if resize(&w.saliences, block.len()*l, p.Bootstraps); p.XLoadingSpread {
			resize(&w.loadings, block.len()*l, p.Bootstraps)
		}
		if fits[0].chunk != nil {
			p.selectBlock(w, block)
		}
		for _, fit := range fits {
			if fit.r != nil {
				p.transformKept(w, fit, block)
			}
			if fit.chunk != nil {
				p.multiply(w, fit.chunk, block)
				for j := range block.len() {
					p.drawColumn(w, fit, j, l)
				}
			}
		}
		if x.SalienceSpread.fill(block.from*l, &w.saliences, &w.part); p.XLoadingSpread {
			x.LoadingSpread.fill(block.from*l, &w.loadings, &w.part)
		}
		p.advance(float64(p.Bootstraps) / float64(2*len(blocks)))
		return nil
	})
}

// transformKept notes the saliences R°ᵀT of a block in some samples.
func (p *problem) transformKept(w *workspace, fit fitted, block span) {
	l, _ := fit.transforms.Dims()
	for j := range block.len() {
		next := fit.r.RawRowView(min(block.from+j+1, p.p-1))
		for k := range l {
			kernel.Prefetch(next[k*len(next)/l : (k+1)*len(next)/l]) // in parts, to arrive during the arithmetic
			values := w.saliences.RawRowView(j*l + k)[fit.samples.from:fit.samples.to]
			clear(values)
			kernel.AddColumnDots(values, fit.r.RawRowView(block.from+j), fit.transforms.RawRowView(k), p.k, len(values))
		}
	}
}

// drawColumn notes what the fields of a chunk give of column j: saliences, loadings or both.
func (p *problem) drawColumn(w *workspace, fit fitted, j, l int) {
	c, samples := fit.chunk, fit.samples
	overGroups := func(m *mat.Dense, k, f int) []float64 {
		values := m.RawRowView(j*l + k)[samples.from:samples.to]
		w.normalized(values, c, 0, j, f)
		for g := 1; g < len(p.groups); g++ {
			part := resize(&w.part, 1, c.size).RawRowView(0)
			w.normalized(part, c, g, j, f)
			floats.Add(values, part)
		}
		return values
	}
	if fit.r == nil {
		for k := range l {
			overGroups(&w.saliences, k, k)
		}
	}
	if p.XLoadingSpread {
		scale := p.inverseSpread(w, c, j)
		for k := range l {
			loadings := overGroups(&w.loadings, k, c.width-l+k)
			kernel.Multiply(loadings, loadings, scale[:])
		}
	}
}

// inverseSpread returns 1/√Σ(z − z̄)² over all subjects of each sample, where z
// is column j once normalised.
func (p *problem) inverseSpread(w *workspace, c *chunk, j int) [chunkSize]float64 {
	var sum, squares [chunkSize]float64
	if len(p.groups) == 1 && p.Normalization.centres() { // z-scores have Σz² = n−1, or are all 0
		inverse := 1 / math.Sqrt(float64(p.n-1))
		for i := range c.size {
			squares[i] = inverse
		}
		return squares
	}
	for g := range w.groups {
		work := &w.groups[g]
		count, sumX := c.field(c.sums, g, c.width), c.field(&work.products, j, c.width)
		squaresX, scale := work.squares.RawRowView(j), work.scale.RawRowView(j)
		for i, mean := range work.mean.RawRowView(j) {
			sum[i] += scale[i] * (sumX[i] - count[i]*mean)
			squares[i] += scale[i] * scale[i] * (squaresX[i] - mean*(2*sumX[i]-count[i]*mean))
		}
	}
	share := 1 / float64(p.n)
	for i := range c.size {
		squares[i] = excess(squares[i], sum[i]*sum[i]*share)
	}
	inverseRoots(squares[:c.size])
	return squares
}
