package kernel

import (
	"math"
	"slices"
)

// Width is the number of problems that Temporal, Spatial and FFT solve at once.
const Width = 8

// A Line holds one value of each of those problems.
type Line [Width]float64

// FilterOrder is the longest delay of a Filter.
const FilterOrder = 5

// Filter is the causal operator (1 + Σ_j Taps[j]·q^(j+1)) / (1 − Pole·q), where
// q delays by one sample and signals start from rest.
type Filter struct {
	Taps [FilterOrder]float64
	Pole float64
}

// filterState is the past of one signal in transposed direct form.
type filterState struct {
	delayed [FilterOrder]float64
	out     float64
}

func (s *filterState) next(f *Filter, in float64) float64 {
	d := &s.delayed
	s.out = math.FMA(f.Pole, s.out, d[0]+in)
	d[0], d[1] = math.FMA(f.Taps[0], in, d[1]), math.FMA(f.Taps[1], in, d[2])
	d[2], d[3] = math.FMA(f.Taps[2], in, d[3]), math.FMA(f.Taps[3], in, d[4])
	d[4] = float64(f.Taps[4] * in) // The conversion keeps compilers from fusing.
	return s.out
}

// Apply filters a series in place.
func (f *Filter) Apply(series []float64) {
	var state filterState
	for t, in := range series {
		series[t] = state.next(f, in)
	}
}

func extrapolate(now, before, momentum float64) float64 {
	return math.FMA(momentum, now-before, now)
}

// Temporal holds the accelerated projected gradient on the dual z of
//
//	min_x ½‖v − x‖² + λ‖Lx‖₁
//
// for Width series v, with L a Filter. The solution is x = v − λLᵀz.
type Temporal struct {
	Signal []Line // v, a line per time point
	Image  []Line // Lᵀz

	dual, oldDual, oldImage []Line
	factors                 [4]Line // scale, step, 1 and −1, where the assembly reads them
}

// Reset makes room for series of the given length, at least 1, and zeroes v and z.
func (p *Temporal) Reset(length int) {
	for _, lines := range []*[]Line{&p.Signal, &p.Image, &p.dual, &p.oldDual, &p.oldImage} {
		*lines = zeroed(*lines, length)
	}
	for lane := range Width {
		p.factors[2][lane], p.factors[3][lane] = 1, -1
	}
}

func zeroed[T any](buffer []T, n int) []T {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}

// Step does one iteration and returns ‖Lᵀz‖². Each lane's scale is its 1/λ:
//
//	s = z + momentum·(z − previous z)
//	z ← s + step·L(scale·v − Lᵀs), clipped to [−1, 1]
func (p *Temporal) Step(f *Filter, scale *Line, step, momentum float64) (energy Line) {
	p.factors[0] = *scale
	for lane := range Width {
		p.factors[1][lane] = step
	}
	for lane := temporalLanes(p, f, momentum, &energy); lane < Width; lane++ {
		var forward, backward filterState
		for t := range p.Signal {
			in := math.FMA(scale[lane], p.Signal[t][lane], -extrapolate(p.Image[t][lane], p.oldImage[t][lane], momentum))
			z := math.FMA(step, forward.next(f, in), extrapolate(p.dual[t][lane], p.oldDual[t][lane], momentum))
			p.oldDual[t][lane] = clip(z, 1)
		}
		for t := len(p.Signal) - 1; t >= 0; t-- {
			out := backward.next(f, p.oldDual[t][lane])
			p.oldImage[t][lane] = out
			energy[lane] = math.FMA(out, out, energy[lane])
		}
	}
	p.dual, p.oldDual, p.Image, p.oldImage = p.oldDual, p.dual, p.oldImage, p.Image
	return energy
}

func clip[F float32 | float64](x, bound F) F { return max(-bound, min(x, bound)) }
