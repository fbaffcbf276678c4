package pls

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
func (s *Spread) fill(offset int, samples *mat.Dense) {
	rows, m := samples.Dims()
	scratch := make([]float64, m)
	for i := range rows {
		values := samples.RawRowView(i)
		mean := floats.Sum(values) / float64(m)
		floats.AddConst(-mean, values)
		sd := math.Sqrt(floats.Dot(values, values) / float64(m-1))
		s.Mean.RawMatrix().Data[offset+i], s.SD.RawMatrix().Data[offset+i] = mean, sd
		s.Low.RawMatrix().Data[offset+i] = mean + tailQuantile(-1, values, scratch, sd)
		s.High.RawMatrix().Data[offset+i] = mean + tailQuantile(1, values, scratch, sd)
	}
}

// tailQuantile returns the lower (side −1) or upper (side 1) end of the interval
// of centred values. It sorts as few as will do, from the outermost inwards.
func tailQuantile(side float64, values, scratch []float64, sd float64) float64 {
	position := max(float64(len(values))*tail-0.5, 0)
	below := int(position)
	var few []float64
	for _, limit := range [...]float64{-1.8 * sd, -1.6 * sd, -1.3 * sd, -0.8 * sd, math.Inf(1)} {
		if few = kernel.GatherBelow(scratch[:0], values, -side, limit); len(few) > below+1 {
			break
		}
	}
	sortFirst(few, below+2)
	return -side * (few[below] + (position-float64(below))*(few[below+1]-few[below]))
}

// sortFirst puts the n least values first, in order; the others may be lost. A few
// are inserted by minima and maxima, without a branch to mispredict.
func sortFirst(values []float64, n int) {
	var keys [40]int64
	if len(values) > len(keys) {
		slices.Sort(values)
		return
	}
	for i, value := range values {
		key := orderedBits(int64(math.Float64bits(value)))
		for k, other := range keys[:min(i, n)] {
			keys[k], key = min(other, key), max(other, key)
		}
		keys[i] = key
	}
	for i := range n {
		values[i] = math.Float64frombits(uint64(orderedBits(keys[i])))
	}
}

// orderedBits turns the bits of a float into an integer that rises with it, and back.
func orderedBits(bits int64) int64 { return bits ^ bits>>63&math.MaxInt64 }
