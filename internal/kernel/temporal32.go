package kernel

import "math"

// pointGroup is the number of volumes that the assembly takes together, so that
// no multiplication waits for the one before.
const pointGroup = 6

// Temporal32 takes the steps of Temporal in single precision. A gradient step is
// linear, so it is the stepped dual g that is extrapolated:
//
//	g = z − step·LLᵀz
//	z ← g + momentum·(g − previous g) + scale·step·Lv, clipped to [−1, 1]
type Temporal32 struct {
	points  []timePoint // zeros stand before the volumes, and after their last whole group
	volumes int
	factors
}

// timePoint holds all that a step needs of one volume.
type timePoint struct {
	drive   Line32 // step·Lv
	dual    Line32 // z
	image   Line32 // Lᵀz
	stepped Line32 // g
}

// factors is laid out as the assembly reads it.
type factors struct {
	scale, one, minusOne Line32
	pole                 float32
	taps                 [FilterOrder]float32
	descent              [FilterOrder + 1]float32 // −step times the numerator of L
}

// Start sets z = 0 for the series v, which have at least one volume.
func (p *Temporal32) Start(signal []Line, f *Filter, step float64) {
	p.volumes = len(signal)
	p.points = zeroed(p.points, FilterOrder+p.groups()*pointGroup+FilterOrder)
	// The balloon model's pole is below the precision at usual TRs, and is then left out.
	if p.pole = float32(f.Pole); math.Abs(f.Pole) < 0x1p-25 {
		p.pole = 0
	}
	p.descent[0] = float32(-step)
	for j, tap := range f.Taps {
		p.taps[j], p.descent[j+1] = float32(tap), float32(-step*tap)
	}
	for lane := range Width {
		p.one[lane], p.minusOne[lane] = 1, -1
		var state filterState
		for t := range signal {
			p.points[FilterOrder+t].drive[lane] = float32(step * state.next(f, signal[t][lane]))
		}
	}
}

func (p *Temporal32) groups() int { return (p.volumes + pointGroup - 1) / pointGroup }

// Step does one iteration and returns ‖Lᵀz‖². Each lane's scale is its 1/λ.
func (p *Temporal32) Step(scale *Line, momentum float64) (energy Line) {
	for lane, value := range scale {
		p.scale[lane] = float32(value)
	}
	var squares Line32
	if !stepTemporal32(&squares, p, float32(momentum)) {
		p.ascend(float32(momentum))
		squares = p.reflect()
	}
	for lane, value := range &squares {
		energy[lane] = float64(value)
	}
	return energy
}

// ascend updates z. It leaves Lᵀz divided by the denominator of L.
func (p *Temporal32) ascend(momentum float32) {
	for t := FilterOrder; t < FilterOrder+p.volumes; t++ {
		past := (*[FilterOrder + 1]timePoint)(p.points[t-FilterOrder:])
		at := &past[FilterOrder]
		for lane := range Width {
			at.image[lane] = fma32(p.pole, past[FilterOrder-1].image[lane], at.image[lane])
			stepped := at.dual[lane]
			for delay := FilterOrder; delay >= 0; delay-- {
				stepped = fma32(p.descent[delay], past[FilterOrder-delay].image[lane], stepped)
			}
			z := fma32(p.scale[lane], at.drive[lane], extrapolate32(stepped, at.stepped[lane], momentum))
			at.dual[lane], at.stepped[lane] = clip(z, 1), stepped
		}
	}
}

// reflect updates Lᵀz, and returns its sum of squares.
func (p *Temporal32) reflect() (energy Line32) {
	var out Line32
	for t := FilterOrder + p.volumes - 1; t >= FilterOrder; t-- {
		future := (*[FilterOrder + 1]timePoint)(p.points[t:])
		for lane, sum := range &future[0].dual {
			for j, tap := range &p.taps {
				sum = fma32(tap, future[j+1].dual[lane], sum)
			}
			out[lane] = fma32(p.pole, out[lane], sum)
			energy[lane] = fma32(out[lane], out[lane], energy[lane])
		}
		future[0].image = out
	}
	return energy
}

// Image sets dst to Lᵀz.
func (p *Temporal32) Image(dst []Line) {
	for t := range p.volumes {
		for lane, value := range &p.points[FilterOrder+t].image {
			dst[t][lane] = float64(value)
		}
	}
}
