package pls

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// The largest magnitude in a column must lie between a bound and its inverse, so that
// no square overflows or vanishes. Raw values enter RRᵀ to the fourth power, and
// gonum's eigensolver panics on a matrix that it has to rescale.
const (
	largest    = 1e100
	largestRaw = 1e25
)

// mostOffset is the largest mean of an uncentred column, in SDs, for which
// Σx² − (Σx)²/n leaves the bootstrap's loadings six digits.
const mostOffset = 1e4

// ScaleError lists columns whose values the arithmetic cannot take.
type ScaleError struct {
	InY           bool
	Columns       []int
	Fault, Remedy string
}

func (e *ScaleError) Error() string { return fmt.Sprintf("columns %v %s", e.Columns, e.Fault) }

func (p *problem) checkScale(m *mat.Dense, inY bool) error {
	rows, columns := m.Dims()
	peaks := make([]uint64, columns) // the bits of a magnitude rise with it
	for i := range rows {
		for j, value := range m.RawRowView(i) {
			peaks[j] = max(peaks[j], math.Float64bits(math.Abs(value)))
		}
	}
	bound := largest
	if p.Normalization == Raw {
		bound = largestRaw
	}
	var extreme []int
	for j, bits := range peaks {
		if peak := math.Float64frombits(bits); peak > bound || peak > 0 && peak < 1/bound {
			extreme = append(extreme, j)
		}
	}
	if extreme == nil {
		return nil
	}
	return &ScaleError{
		InY: inY, Columns: extreme, Fault: fmt.Sprintf("reach beyond %.0e, or stay below %.0e", bound, 1/bound),
		Remedy: "Rescale them, or name with --missing a number that marks gaps",
	}
}

func (p *problem) checkOffsets() error {
	if p.Normalization.centres() || !p.XLoadingSpread || p.Bootstraps == 0 {
		return nil
	}
	var offset []int
	for _, scope := range p.scopes {
		means, squares := moments(scope.rowsOf(p.x), p.everyone[:scope.len()], true)
		for j, mean := range means {
			if math.Abs(mean) > mostOffset*math.Sqrt(squares[j]/float64(scope.len())) {
				offset = append(offset, j)
			}
		}
	}
	if offset == nil {
		return nil
	}
	return &ScaleError{
		Columns: slices.Compact(slices.Sorted(slices.Values(offset))),
		Fault:   fmt.Sprintf("have a mean of over %g SDs, which leaves the intervals of their loadings too few digits", mostOffset),
		Remedy:  "Centre them, as --normalize zscore does, or leave out --x-loading-intervals",
	}
}
