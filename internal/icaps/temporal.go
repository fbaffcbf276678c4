package icaps

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fmri-net/fmri-net/internal/kernel"
)

// momenta holds the momentum of each step of FISTA (Beck and Teboulle 2009).
var momenta = func() (all [temporalSteps]float64) {
	var theta float64
	for k := range all {
		next := (1 + math.Sqrt(1+4*theta*theta)) / 2
		all[k], theta = max(theta-1, 0)/next, next
	}
	return all
}()

// temporalSolver solves, for kernel.Width series v at a time,
//
//	P_T(v) = argmin_x ½‖v − x‖² + λ‖Lx‖₁,
//
// and steers λ so that the RMS of v − x equals the noise level σ of v.
type temporalSolver struct {
	kernel.Temporal
	noise, lambda, residual kernel.Line // σ, λ and the RMS of v − x

	single bool
	narrow kernel.Temporal32 // takes the steps if single is set

	series, details []float64
}

// solve replaces Signal with P_T(Signal) after exactly the given number of
// steps. λ starts at start, or at σ where that is 0. A series without noise is
// left as it is, and one with nothing but noise becomes 0.
func (s *temporalSolver) solve(op *operator, steps int, start kernel.Line) {
	var scale kernel.Line // 1/λ; 0 keeps a lane at rest
	var onlyNoise [kernel.Width]bool
	rootLength := math.Sqrt(float64(len(s.Signal)))
	for lane := range kernel.Width {
		s.series = s.series[:0]
		for t := range s.Signal {
			s.series = append(s.series, s.Signal[t][lane])
		}
		s.noise[lane] = s.noiseLevel()
		onlyNoise[lane] = s.noise[lane] >= floats.Norm(s.series, 2)/rootLength
		if s.noise[lane] > 0 && !onlyNoise[lane] {
			scale[lane] = 1 / cmp.Or(start[lane], s.noise[lane])
		}
	}
	if s.single {
		s.narrow.Start(s.Signal, &op.innovation, 1/op.gain)
		s.steer(steps, &scale, func(momentum float64) kernel.Line { return s.narrow.Step(&scale, momentum) })
		s.narrow.Image(s.Image)
	} else {
		s.steer(steps, &scale, func(momentum float64) kernel.Line { return s.Step(&op.innovation, &scale, 1/op.gain, momentum) })
	}
	for t := range s.Signal {
		for lane, lambda := range s.lambda {
			if s.Signal[t][lane] -= lambda * s.Image[t][lane]; onlyNoise[lane] {
				s.Signal[t][lane] = 0
			}
		}
	}
}

// steer takes the steps, each of which returns ‖Lᵀz‖². After each, the residual is
// r = λ‖Lᵀz‖/√T, and λ becomes λσ/r unless r is within 1e-5·σ of σ. In terms of the
// scale 1/λ, that needs no division.
func (s *temporalSolver) steer(steps int, scale *kernel.Line, step func(momentum float64) kernel.Line) {
	var perNorm, used, wanted kernel.Line // 1/(σ√T), the scale of a step, and the one for which r = σ
	for lane, noise := range s.noise {
		if scale[lane] > 0 {
			perNorm[lane] = 1 / (noise * math.Sqrt(float64(len(s.Signal))))
		}
	}
	for _, momentum := range momenta[:steps] {
		used = *scale
		for lane, energy := range step(momentum) {
			wanted[lane] = math.Sqrt(energy) * perNorm[lane]
			if wanted[lane] > 0 && math.Abs(wanted[lane]-used[lane]) > 1e-5*used[lane] {
				scale[lane] = wanted[lane]
			}
		}
	}
	for lane, noise := range s.noise {
		if s.lambda[lane], s.residual[lane] = 0, 0; scale[lane] > 0 {
			s.lambda[lane], s.residual[lane] = 1/scale[lane], noise*wanted[lane]/used[lane]
		}
	}
}
