package kernel

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func TestNarrowProductEqualsGonumAndHasTheBitsOfThePacked(t *testing.T) {
	forEveryShape(func(s shape) {
		depth, rows, cols := 1+s.IntN(9), 1+s.IntN(7), 1+s.length+s.offset
		within := func(m *mat.Dense) *mat.Dense {
			r, c := m.Dims()
			return m.Slice(1, r-1, 1, c-1).(*mat.Dense)
		}
		a, b := within(randomMatrix(s.Rand, depth+2, rows+2)), within(randomMatrix(s.Rand, depth+2, cols+2))
		start := randomMatrix(s.Rand, rows+2, cols+2)
		var want mat.Dense
		want.Mul(a.T(), b)
		want.Add(&want, within(start))
		var left, right Packed
		left.Set(a)
		right.Set(b)
		packed := mat.DenseCopyOf(start)
		AddPackedProduct(within(packed), &left, &right)
		onEveryPath(func() {
			got := mat.DenseCopyOf(start)
			AddNarrowProduct(within(got), a, b)
			require.True(t, mat.EqualApprox(&want, within(got), 1e-13), Path())
			require.True(t, mat.Equal(packed, got), Path())
		})
	})
}
