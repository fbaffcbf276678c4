package pls

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/kernel"
)

// tail is the share of bootstrap samples on each side of an interval.
const tail = 0.025

// Spread summarises the bootstrap samples of each entry of a matrix. The SD
// divides by m−1. Low and High are the 2.5% and 97.5% quantiles: quantile q
// interpolates the sorted values at position m·q + ½, counted from 1.
type Spread struct{ Mean, SD, Low, High *mat.Dense }

// Varies reports whether an entry differs between samples. The salience of a lone
// variable is ±1 in all of them, which is evidence of nothing.
func (s *Spread) Varies(i, k int) bool { return s.SD.At(i, k) > 1e-12 }

// Stable reports whether an entry varies, and its interval excludes 0.
func (s *Spread) Stable(i, k int) bool {
	return s.Varies(i, k) && (s.Low.At(i, k) > 0 || s.High.At(i, k) < 0)
}

func newSpread(rows, columns int) *Spread {
	matrix := func() *mat.Dense { return mat.NewDense(rows, columns, nil) }
	return &Spread{Mean: matrix(), SD: matrix(), Low: matrix(), High: matrix()}
}

// fill summarises each row of samples, which it overwrites, as one entry. The
// entries count row by row from offset.
func (s *Spread) fill(offset int, samples, scratch *mat.Dense) {
	rows, m := samples.Dims()
	resize(scratch, 3, m)
	for i := range rows {
		values := samples.RawRowView(i)
		mean, squares := kernel.Centre(values)
		sd := math.Sqrt(squares / float64(m-1))
		s.Mean.RawMatrix().Data[offset+i], s.SD.RawMatrix().Data[offset+i] = mean, sd
		low, high := interval(values, scratch, sd)
		s.Low.RawMatrix().Data[offset+i], s.High.RawMatrix().Data[offset+i] = mean+low, mean+high
	}
}

// interval returns that of centred values. It ranks only their tails, which it
// widens until they hold the quantiles. Scratch has three rows like values.
func interval(values []float64, scratch *mat.Dense, sd float64) (low, high float64) {
	position := max(float64(len(values))*tail-0.5, 0)
	outer := int(position) // so many lie beyond the pair that is interpolated
	lower, upper := values, values
	for _, limit := range [...]float64{1.65 * sd, 1.4 * sd, 1.1 * sd, 0.7 * sd} {
		tails := kernel.GatherOutside(scratch.RawRowView(0), values, -limit, limit)
		below := kernel.GatherOutside(scratch.RawRowView(1), tails, 0, math.Inf(1))
		above := kernel.GatherOutside(scratch.RawRowView(2), tails, math.Inf(-1), 0)
		if min(len(below), len(above)) >= outer+2 {
			lower, upper = below, above
			break
		}
	}
	low, afterLow := kernel.SortedPair(lower, outer)
	beforeHigh, high := kernel.SortedPair(upper, len(upper)-outer-2)
	share := position - float64(outer)
	return low + share*(afterLow-low), high + share*(beforeHigh-high)
}
