package kernel

import "github.com/fmri-net/fmri-net/internal/pages"

// Graph32 takes the steps of Spatial.StepGraph in single precision, and in place.
// As in Temporal32, it is the stepped dual g that is extrapolated:
//
//	g = z + step·Dx
//	z ← g + momentum·(g − previous g), clipped to [−bound, bound]
//	x ← v − Dᵀz
//
// It keeps no Sums: single precision could not tell when they have settled.
type Graph32 struct {
	cells []cell // with a last entry that stays zero
}

// cell holds all that a step needs of one site.
type cell struct {
	signal, image Line32    // v and x
	dual, stepped [3]Line32 // z and g of the edges that start here
}

// Reset makes room for n sites, and zeroes v and z.
func (p *Graph32) Reset(n int) {
	if cap(p.cells) <= n {
		p.cells = pages.Make[cell](n + 1)
	}
	p.cells = zeroed(p.cells, n+1)
}

// Set gives v to one lane of a site, before the first step.
func (p *Graph32) Set(site, lane int, value float64) {
	at := &p.cells[site]
	at.signal[lane], at.image[lane] = float32(value), float32(value)
}

// Image returns x in one lane of a site.
func (p *Graph32) Image(site, lane int) float64 { return float64(p.cells[site].image[lane]) }

// Sweep takes one step at the sites from … to−1. Their Previous must have taken
// that step, and their Next the one before. Every order of sweeps that keeps to
// this gives the same bits.
func (p *Graph32) Sweep(sites []Site, from, to int, bound, step, momentum float32) {
	if from >= to || sweepGraph32Sites(p.cells[:len(sites)+1], sites[from:to], from, bound, step, momentum) {
		return
	}
	for i := from; i < to; i++ {
		at := &p.cells[i]
		var flow [3]Line32
		for axis, next := range sites[i].Next {
			ahead, arriving := &p.cells[next].image, &p.cells[sites[i].Previous[axis]].dual[axis]
			for lane := range Width {
				stepped := fma32(step, ahead[lane]-at.image[lane], at.dual[axis][lane])
				z := clip(extrapolate32(stepped, at.stepped[axis][lane], momentum), bound)
				at.dual[axis][lane], at.stepped[axis][lane] = z, stepped
				flow[axis][lane] = z - arriving[lane]
			}
		}
		for lane, signal := range &at.signal {
			at.image[lane] = (signal + flow[0][lane]) + (flow[1][lane] + flow[2][lane])
		}
	}
}
