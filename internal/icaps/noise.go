package icaps

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// noiseLevel returns the median absolute deviation of the series' finest
// undecimated Daubechies-2 details, over 0.8095 as in the authors' toolbox.
func (s *temporalSolver) noiseLevel() float64 {
	wavelet := [...]float64{0, -0.12941, -0.22414, 0.83652, -0.48296}
	s.details = append(s.details[:0], make([]float64, len(s.series)+len(wavelet)-1)...)
	for delay, tap := range wavelet {
		floats.AddScaled(s.details[delay:][:len(s.series)], tap, s.series)
	}
	centre := median(s.details)
	for i, d := range s.details {
		s.details[i] = math.Abs(d - centre)
	}
	return median(s.details) / 0.8095
}

// median reorders the values. It narrows down the part that holds the middle two,
// and sorts only that.
func median(values []float64) float64 {
	lower, upper := (len(values)-1)/2, len(values)/2
	from, to := 0, len(values)
	for to-from > 8 {
		a, b, c := values[from], values[(from+to)/2], values[to-1]
		split := from + moveBelow(values[from:to], max(min(a, b), min(max(a, b), c)))
		if split > upper {
			to = split
		} else if from < split && split <= lower {
			from = split
		} else {
			break // The split parts the middle two, or the pivot is the least value.
		}
	}
	slices.Sort(values[from:to])
	return percentile(values, 50)
}

// moveBelow moves the values below the pivot to the front, and counts them. It has
// no branch to mispredict.
func moveBelow(values []float64, pivot float64) (below int) {
	for i, value := range values {
		values[i], values[below] = values[below], value
		below += int(math.Float64bits(value-pivot) >> 63)
	}
	return below
}

// percentile interpolates between sorted values, of which the j-th, from 1,
// stands at 100(j − ½)/n (Hazen's rule).
func percentile(sorted []float64, percent float64) float64 {
	last := len(sorted) - 1
	place := min(max(percent/100*float64(len(sorted))-0.5, 0), float64(last))
	below := int(place)
	return sorted[below] + (place-float64(below))*(sorted[min(below+1, last)]-sorted[below])
}
