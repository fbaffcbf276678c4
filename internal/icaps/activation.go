package icaps

import (
	"context"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/kernel"
	"github.com/fmri-net/fmri-net/internal/parallel"
)

const (
	rounds        = 5
	temporalShare = 0.75 // of the temporal estimate in X
	temporalSteps = 1000 // without a spatial term, and in the last round
)

// model is what total activation applies to a run and to its surrogate alike.
type model struct {
	op      *operator
	problem *spatialProblem // nil without a spatial term
	single  bool            // the solvers work in single precision
}

// activation is the state of total activation on one run.
type activation struct {
	model
	y, x, a, b *mat.Dense
	residuals  []kernel.Line // of the last temporal pass, for each block of series
}

// totalActivation returns the activity-related signal X of the series Y. With a
// spatial problem it runs generalised forward-backward splitting (Raguet et al.
// 2013) from A = B = X = 0, in rounds n = 1 … 5:
//
//	A ← A + P_T(X − A + Y) − X, in 500 + 100n steps
//	B ← B + P_S(X − B + Y) − X, but not in the last round
//	X ← 0.75A + 0.25B
//
// Without one, X = P_T(Y).
func (m model) totalActivation(ctx context.Context, y *mat.Dense, onPass func()) (*mat.Dense, error) {
	if onPass == nil {
		onPass = func() {}
	}
	s := newActivation(y, m)
	if m.problem == nil {
		defer onPass()
		return s.a, s.temporalPass(ctx, temporalSteps)
	}
	for n := 1; n <= rounds; n++ {
		if err := s.round(ctx, n); err != nil {
			return nil, err
		}
		onPass()
	}
	return s.x, nil
}

func newActivation(y *mat.Dense, m model) *activation {
	volumes, voxels := y.Dims()
	s := &activation{
		model: m, y: y, x: mat.NewDense(volumes, voxels, nil), a: mat.NewDense(volumes, voxels, nil),
		residuals: make([]kernel.Line, blocks(voxels, kernel.Width)),
	}
	if m.problem != nil {
		s.b = mat.NewDense(volumes, voxels, nil)
	}
	return s
}

// round takes round n, from 1.
func (s *activation) round(ctx context.Context, n int) error {
	err := s.temporalPass(ctx, temporalSteps-100*(rounds-n))
	if err == nil && n < rounds {
		err = s.spatialPass(ctx)
	}
	x, a, b := s.x.RawMatrix().Data, s.a.RawMatrix().Data, s.b.RawMatrix().Data
	for i := range x {
		x[i] = temporalShare*a[i] + (1-temporalShare)*b[i]
	}
	return err
}

func blocks(n, size int) int { return (n + size - 1) / size }

// temporalPass updates A.
func (s *activation) temporalPass(ctx context.Context, steps int) error {
	newSolver := func() *temporalSolver { return &temporalSolver{single: s.single} }
	return parallel.ForWith(ctx, len(s.residuals), newSolver, func(solver *temporalSolver, block int) error {
		s.solveBlock(solver, block, steps)
		return nil
	})
}

// solveBlock updates one block of series in A. As in the authors' toolbox, λ
// starts from the residual of the pass before.
func (s *activation) solveBlock(solver *temporalSolver, block, steps int) {
	volumes, voxels := s.y.Dims()
	y, x, a := s.y.RawMatrix().Data, s.x.RawMatrix().Data, s.a.RawMatrix().Data
	first := block * kernel.Width
	lanes := min(kernel.Width, voxels-first)
	solver.Reset(volumes)
	for t := range volumes {
		for lane := range lanes {
			i := t*voxels + first + lane
			solver.Signal[t][lane] = x[i] - a[i] + y[i]
		}
	}
	solver.solve(s.op, steps, s.residuals[block])
	s.residuals[block] = solver.residual
	for t := range volumes {
		for lane := range lanes {
			i := t*voxels + first + lane
			a[i] = a[i] + solver.Signal[t][lane] - x[i]
		}
	}
}

// spatialSolvers spares each pass the allocation of tens of megabytes a thread.
var spatialSolvers = sync.Pool{New: func() any { return new(kernel.Spatial) }}

// spatialPass updates B.
func (s *activation) spatialPass(ctx context.Context) error {
	if s.single && s.problem.weights == nil {
		return s.spatialPass32(ctx)
	}
	volumes, _ := s.y.Dims()
	return parallel.For(ctx, blocks(volumes, kernel.Width), func(block int) error {
		solver := spatialSolvers.Get().(*kernel.Spatial)
		defer spatialSolvers.Put(solver)
		solver.Signal = append(solver.Signal[:0], make([]kernel.Line, len(s.problem.sites))...)
		first := block * kernel.Width
		frames := min(kernel.Width, volumes-first)
		for lane := range frames {
			y, x, b := s.y.RawRowView(first+lane), s.x.RawRowView(first+lane), s.b.RawRowView(first+lane)
			for v, site := range s.problem.siteOf {
				solver.Signal[site][lane] = x[v] - b[v] + y[v]
			}
		}
		return s.problem.solve(ctx, solver, frames, func(lane int) {
			x, b := s.x.RawRowView(first+lane), s.b.RawRowView(first+lane)
			for v, site := range s.problem.siteOf {
				b[v] = b[v] + solver.Image[site][lane] - x[v]
			}
		})
	})
}
