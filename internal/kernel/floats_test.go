package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// floats returns positive values, with more behind the end of the slice.
func (s shape) floats() []float64 {
	values := make([]float64, s.offset+s.length+Lanes)
	for i := range values {
		values[i] = 0.5 + s.Float64()
	}
	return values[s.offset:][:s.length]
}

// requireChange checks what change makes of dst, and that it leaves the rest alone.
func requireChange(t *testing.T, want, dst []float64, change func([]float64)) {
	t.Helper()
	requireSameOnEveryPath(t, func() []float64 {
		all := slices.Clone(dst[:cap(dst)])
		change(all[:len(dst)])
		require.True(t, floats.EqualApprox(want, all[:len(dst)], 1e-14), Path())
		require.True(t, floats.Equal(dst[len(dst):cap(dst)], all[len(dst):]), Path())
		return all
	})
}

func TestMultiplyAndAddScaledEqualGonum(t *testing.T) {
	forEveryShape(func(s shape) {
		dst, x, want := s.floats(), s.floats(), s.floats()
		requireChange(t, floats.MulTo(want, dst, x), dst, func(dst []float64) { Multiply(dst, dst, x) })
		requireChange(t, floats.AddScaledTo(want, dst, -0.3, x), dst, func(dst []float64) { AddScaled(dst, -0.3, x) })
	})
}

func TestAddColumnDotsEqualsGonum(t *testing.T) {
	forEveryShape(func(s shape) {
		rows, stride := 1+s.IntN(4), s.length+s.offset+1
		dst, x, y := s.floats(), randomMatrix(s.Rand, rows, stride), randomMatrix(s.Rand, rows, stride)
		want := slices.Clone(dst)
		for i := range want {
			want[i] += mat.Dot(x.ColView(s.offset+i), y.ColView(i))
		}
		requireChange(t, want, dst, func(dst []float64) {
			AddColumnDots(dst, x.RawMatrix().Data[s.offset:], y.RawMatrix().Data, rows, stride)
		})
	})
}

func TestInverseDeviationsAreZeroWhereOnlyRoundingIsLeft(t *testing.T) {
	shares := []float64{0.75, 1 - 1e-13, 1, 1 + 1e-13}
	forEveryShape(func(s shape) {
		squares, explained, freedom, want := s.floats(), s.floats(), s.floats(), make([]float64, s.length)
		for i := range squares {
			share := shares[s.IntN(len(shares))]
			if explained[i] = share * squares[i]; share == 0.75 {
				want[i] = 2 * math.Sqrt(freedom[i]/squares[i])
			}
		}
		requireChange(t, want, squares, func(dst []float64) { InverseDeviations(dst, dst, explained, freedom, 1e-12) })
	})
}
