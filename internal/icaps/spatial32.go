package icaps

import (
	"context"
	"slices"
	"sync"

	"github.com/fmri-net/fmri-net/internal/kernel"
	"github.com/fmri-net/fmri-net/internal/parallel"
)

// A whole brain outgrows the cache, so a strip of stripRows rows of each slice
// takes stripSteps steps before the next strip takes any. stripSteps divides spatialSteps.
const stripRows, stripSteps = 12, 16

// A sweep is one step of a batch on the sites from … to−1.
type sweep struct{ step, from, to int }

// sweeps orders one batch of steps. A site needs the next row and the next slice
// from the step before, so each step stays one row and one slice behind that.
func (s *Space) sweeps() (order []sweep) {
	width, rows, depth := s.Dims[0], s.Dims[1], s.Dims[2]
	firstSite := func(row, slice int) int {
		site, _ := slices.BinarySearch(s.Voxels, width*(min(max(row, 0), rows)+rows*slice))
		return site
	}
	for top := 0; top < rows+stripSteps; top += stripRows {
		for front := range depth + stripSteps {
			for step := range stripSteps {
				if from, to := firstSite(top-step, front-step), firstSite(top-step+stripRows, front-step); from < to {
					order = append(order, sweep{step, from, to})
				}
			}
		}
	}
	return order
}

var spatialSolvers32 = sync.Pool{New: func() any { return new(kernel.Graph32) }}

// spatialPass32 is spatialPass for the graph form in single precision. Every
// frame takes all steps, since rounding would hide whether J has settled.
func (s *activation) spatialPass32(ctx context.Context) error {
	volumes, voxels := s.y.Dims()
	p := s.problem
	return parallel.For(ctx, blocks(volumes, kernel.Width), func(block int) error {
		solver := spatialSolvers32.Get().(*kernel.Graph32)
		defer spatialSolvers32.Put(solver)
		y, x, b := s.y.RawMatrix().Data, s.x.RawMatrix().Data, s.b.RawMatrix().Data
		first := block * kernel.Width
		frames := min(kernel.Width, volumes-first)
		solver.Reset(voxels)
		for v := range voxels {
			for lane := range frames {
				i := (first+lane)*voxels + v
				solver.Set(v, lane, x[i]-b[i]+y[i])
			}
		}
		for k := 0; k < spatialSteps && ctx.Err() == nil; k += stripSteps {
			for _, next := range p.sweeps {
				solver.Sweep(p.sites, next.from, next.to, float32(p.mu), float32(1/p.gain), float32(momenta[k+next.step]))
			}
		}
		for v := range voxels {
			for lane := range frames {
				i := (first+lane)*voxels + v
				b[i] = b[i] + solver.Image(v, lane) - x[i]
			}
		}
		return ctx.Err()
	})
}
