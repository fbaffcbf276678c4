package kernel

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func TestSamplesProductEqualsGonumWhateverRowsAreLacking(t *testing.T) {
	var samples Samples // its memory serves one shape after another
	forEveryShape(func(s shape) {
		depth, columns, fields, size := 1+s.IntN(30), 1+s.length, 1+s.offset, 1+s.IntN(5)
		a, b := randomMatrix(s.Rand, depth, columns), randomMatrix(s.Rand, depth, fields*size)
		for i := range size {
			lacking := float64(s.IntN(4)) / 3 // from no row to all
			for r := range depth {
				lacks := s.Float64() < lacking
				for f := range fields {
					if lacks || s.IntN(2) == 0 { // a row with some zeros still counts
						b.Set(r, f*size+i, 0)
					}
				}
			}
		}
		start := randomMatrix(s.Rand, columns+Width, fields*size+2)
		within := func(m *mat.Dense) *mat.Dense { return m.Slice(1, columns+1, 1, fields*size+1).(*mat.Dense) }
		want := mat.DenseCopyOf(start)
		within(want).Mul(a.T(), b)
		requireSameOnEveryPath(t, func() []float64 {
			var packed Packed
			packed.Set(a)
			samples.Set(b, size)
			got := mat.DenseCopyOf(start)
			SamplesProduct(within(got), &packed, &samples)
			require.True(t, mat.EqualApprox(want, got, 1e-13), Path())
			return got.RawMatrix().Data
		})
	})
}
