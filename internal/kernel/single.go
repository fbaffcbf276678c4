package kernel

import (
	"math"
	"runtime"
)

// A Line32 is a Line in single precision. It fills one AVX2 register, and the
// AVX-512 path uses those routines too.
type Line32 [Width]float32

// fma32 returns x·y + z, rounded once.
func fma32(x, y, z float32) float32 {
	if runtime.GOARCH == "arm64" {
		return x*y + z // The compiler fuses this.
	}
	// The product is exact in double precision. Rounding the sum twice errs only if
	// the first rounding lands on a tie, so an inexact sum is given an odd last bit
	// (Boldo and Melquiond 2008).
	product, addend := float64(x)*float64(y), float64(z)
	sum := product + addend
	const belowTie = 1<<28 - 1
	if bits := math.Float64bits(sum); bits&belowTie == 0 {
		share := sum - product
		if lost := (product - (sum - share)) + (addend - share); lost > 0 || lost < 0 {
			sum = math.Nextafter(sum, math.Copysign(math.Inf(1), lost))
		}
	}
	return float32(sum)
}

func extrapolate32(now, before, momentum float32) float32 { return fma32(momentum, now-before, now) }
