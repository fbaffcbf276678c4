package icaps

import (
	"context"
	"math"

	"github.com/fmri-net/fmri-net/internal/kernel"
)

const (
	spatialSteps     = 400
	spatialTolerance = 1e-5

	// A mask of more than largeMask voxels outgrows the cache, and takes its steps
	// in batches. The batch divides spatialSteps.
	largeMask, largeBatch = 10_000, 8
)

// spatialProblem is P_S(v) = argmin_x ½‖v − x‖² + μ·TV(x), for one frame v.
type spatialProblem struct {
	sites   []kernel.Site
	siteOf  []int        // the site of each column
	weights [][3]float64 // nil in the graph form
	mu      float64
	gain    float64 // ρ, the inverse of the step
	batch   int     // steps taken at once
	sweeps  []sweep // one batch of the graph form in single precision
}

// graphProblem has TV = Σ|x_i − x_j| over voxels of the mask that share a face.
// It returns nil if there are no such voxels.
func graphProblem(space *Space, mu float64) *spatialProblem {
	sites := space.sites()
	gain := 2.02 * space.laplacianNorm(sites)
	if gain == 0 {
		return nil
	}
	problem := &spatialProblem{sites: sites, siteOf: count(len(sites)), mu: mu, gain: gain, batch: 1, sweeps: space.sweeps()}
	if len(sites) > largeMask {
		problem.batch = largeBatch
	}
	return problem
}

// weightedProblem has TV = Σ √(Σ_axes (w·∂x)²) over the whole grid, with
// w = 1 − |∂G| for the grey-matter probability G (Farouj et al. 2017).
func weightedProblem(space *Space, grayMatter []float64, mu float64) *spatialProblem {
	whole := Space{Dims: space.Dims, Voxels: count(space.size())}
	sites, weights := whole.sites(), make([][3]float64, space.size()+1)
	for i, site := range sites {
		for axis, next := range site.Next {
			weights[i][axis] = 1 - math.Abs(grayMatter[next]-grayMatter[i])
		}
	}
	return &spatialProblem{sites: sites, siteOf: space.Voxels, weights: weights, mu: mu, gain: gridLaplacianBound, batch: 1}
}

// count returns 0 … n-1.
func count(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// solve computes P_S of the first frames lanes of s.Signal, and calls deliver
// for each at the moment when s.Image holds its solution. The graph form stops
// a frame once J = ‖x − v‖² + μ‖Dx‖₁ has settled; in a large mask, at the end of
// that batch of steps.
func (p *spatialProblem) solve(ctx context.Context, s *kernel.Spatial, frames int, deliver func(lane int)) error {
	var misfit, cost kernel.Line
	var settled, done [kernel.Width]bool
	s.Start()
	for k, left := 0, frames; left > 0 && ctx.Err() == nil; k += p.batch {
		var steps []kernel.Sums
		if p.weights != nil {
			s.StepWeighted(p.sites, p.weights, p.mu, 1/p.gain, momenta[k])
		} else {
			steps = s.StepGraph(p.sites, p.mu, 1/p.gain, momenta[k:k+p.batch]...)
		}
		for i, sums := range steps {
			for lane, older := range cost {
				cost[lane] = misfit[lane] + p.mu*sums.Variation[lane] // J after k + i steps
				settled[lane] = settled[lane] || k+i >= 3 && math.Abs(cost[lane]-older) < spatialTolerance
			}
			misfit = sums.Misfit
		}
		for lane := range frames {
			if !done[lane] && (settled[lane] || k+p.batch == spatialSteps) {
				deliver(lane)
				done[lane], left = true, left-1
			}
		}
	}
	return ctx.Err()
}
