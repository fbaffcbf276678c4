package synth

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"github.com/fmri-net/fmri-net/internal/parallel"
)

// BOLDOptions describes a cohort of simulated volumes.
type BOLDOptions struct {
	Grid     [3]int // the brain is the ellipsoid that fills it
	Networks int
	Volumes  int
	TR       float64 // seconds
	// SNR is the sustained response at a network's peak over the SD of the noise.
	SNR float64
}

// BOLDDefaults returns a small brain in a scan of under seven minutes. Its SNR
// is that of a 1.5% response at a temporal SNR of 133.
func BOLDDefaults() BOLDOptions {
	return BOLDOptions{Grid: [3]int{16, 20, 16}, Networks: 5, Volumes: 200, TR: 2, SNR: 2}
}

// The fixed properties of the simulation.
const (
	baseline      = 1000.0
	response      = 0.015 * baseline // sustained, at a network's peak
	driftSD       = 0.005 * baseline // over the whole scan
	noiseMemory   = 1.66             // seconds; a lag-1 autocorrelation of 0.3 at TR 2
	networkShare  = 0.12             // of the brain, above half of a network's peak
	shortestBlock = 10.0             // seconds
	longestBlock  = 30.0
	shortestRest  = 10.0
	meanRest      = 50.0
	maxNetworks   = 100
)

// Validate reports options that NewBrain would refuse.
func (o BOLDOptions) Validate() error {
	values := float64(o.Grid[0]) * float64(o.Grid[1]) * float64(o.Grid[2]) * float64(max(o.Volumes, o.Networks))
	switch {
	case slices.Min(o.Grid[:]) < 4:
		return fmt.Errorf("the grid needs at least 4 voxels along each axis, not %d,%d,%d", o.Grid[0], o.Grid[1], o.Grid[2])
	case o.Networks < 1 || o.Networks > maxNetworks:
		return fmt.Errorf("the number of networks must be from 1 to %d, not %d", maxNetworks, o.Networks)
	case o.Volumes < 2:
		return fmt.Errorf("a scan needs at least 2 volumes, not %d", o.Volumes)
	case values > MaxValues:
		return fmt.Errorf("a grid of %v in %d volumes exceeds the limit of %d values", o.Grid, o.Volumes, MaxValues)
	case !(o.TR > 0 && o.TR <= shortestBlock):
		return fmt.Errorf("the TR must be above 0 and at most %g s, not %g", shortestBlock, o.TR)
	case !(o.SNR > 0):
		return fmt.Errorf("the SNR must be above 0, not %g", o.SNR)
	}
	return nil
}

// Brain holds what the subjects of a cohort share.
type Brain struct {
	Voxels []int      // ascending places in the grid, whose first axis varies fastest
	Maps   *mat.Dense // networks × voxels, with peaks near 1

	opts BOLDOptions
	seed uint64
}

// NewBrain plants overlapping networks. Each is a Gaussian blob and its mirror
// image in the other hemisphere.
func NewBrain(opts BOLDOptions, seed uint64) (*Brain, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	brain := &Brain{opts: opts, seed: seed}
	var points [][]float64 // in the unit ball, folded onto one hemisphere
	for place := range opts.Grid[0] * opts.Grid[1] * opts.Grid[2] {
		point, rest := make([]float64, 3), place
		for axis, length := range opts.Grid {
			point[axis], rest = float64(2*(rest%length)+1)/float64(length)-1, rest/length
		}
		if point[0] = math.Abs(point[0]); floats.Norm(point, 2) <= 1 {
			brain.Voxels, points = append(brain.Voxels, place), append(points, point)
		}
	}
	halfWidth := math.Cbrt(networkShare / 2)
	brain.Maps = mat.NewDense(opts.Networks, len(points), nil)
	for k, centre := range spreadCentres(parallel.Stream(seed, "networks", 0), opts.Networks) {
		for v, point := range points {
			distance := floats.Distance(point, centre, 2) / halfWidth
			brain.Maps.Set(k, v, math.Exp2(-distance*distance))
		}
	}
	return brain, nil
}

// spreadCentres draws points two thirds of the way out in one hemisphere. Each
// is the farthest from the earlier ones among 50 candidates.
func spreadCentres(random *rand.Rand, n int) (centres [][]float64) {
	for range n {
		var best []float64
		farthest := -1.0
		for range 50 {
			point := []float64{math.Abs(random.NormFloat64()), random.NormFloat64(), random.NormFloat64()}
			floats.Scale(2/(3*floats.Norm(point, 2)), point)
			nearest := math.Inf(1)
			for _, centre := range centres {
				nearest = min(nearest, floats.Distance(point, centre, 2))
			}
			if nearest > farthest {
				best, farthest = point, nearest
			}
		}
		centres = append(centres, best)
	}
	return centres
}

// Scan returns one subject's series (time × voxels) and the networks' activity
// (time × networks, 0 or 1). Blocks start at any time, not only at a volume, and
// independently in each network. They are blurred by the double-gamma response;
// each voxel adds a linear drift and first-order autoregressive noise.
func (b *Brain) Scan(subject int) (series, activity *mat.Dense) {
	opts, seed := b.opts, parallel.Derive(b.seed, "subject", subject)
	series, activity = mat.NewDense(opts.Volumes, len(b.Voxels), nil), mat.NewDense(opts.Volumes, opts.Networks, nil)
	for k := range opts.Networks {
		blocks := drawBlocks(parallel.Stream(seed, "blocks", k), float64(opts.Volumes)*opts.TR)
		for t := range opts.Volumes {
			now, blurred := float64(t)*opts.TR, 0.0
			for _, block := range blocks {
				blurred += stepResponse(now-block[0]) - stepResponse(now-block[1])
				if block[0] <= now && now < block[1] {
					activity.Set(t, k, 1)
				}
			}
			floats.AddScaled(series.RawRowView(t), response*blurred, b.Maps.RawRowView(k))
		}
	}
	random, memory := parallel.Stream(seed, "noise", 0), math.Exp(-opts.TR/noiseMemory)
	fresh := math.Sqrt(1 - memory*memory)
	for v := range b.Voxels {
		drift, noise := driftSD*random.NormFloat64(), random.NormFloat64()
		for t := range opts.Volumes {
			noise = memory*noise + fresh*random.NormFloat64()
			series.RawRowView(t)[v] += baseline + drift*(float64(t)/float64(opts.Volumes)-0.5) + response/opts.SNR*noise
		}
	}
	return series, activity
}

// drawBlocks returns starts and ends in seconds. They begin before the scan, so
// that it does not open at rest.
func drawBlocks(random *rand.Rand, duration float64) (blocks [][2]float64) {
	for now := -2 * meanRest; now < duration; {
		start := now + shortestRest + (meanRest-shortestRest)*random.ExpFloat64()
		now = start + shortestBlock + (longestBlock-shortestBlock)*random.Float64()
		blocks = append(blocks, [2]float64{start, now})
	}
	return blocks
}

// stepResponse is the integral of the double-gamma response g₆(t) − g₁₆(t)/6
// (Friston et al. 1998), scaled to settle at 1.
func stepResponse(seconds float64) float64 {
	if seconds <= 0 {
		return 0
	}
	return (6*mathext.GammaIncReg(6, seconds) - mathext.GammaIncReg(16, seconds)) / 5
}
