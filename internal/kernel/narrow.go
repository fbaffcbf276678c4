package kernel

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// strip is the number of columns whose sums the assembly holds in registers.
const strip = 48

// AddNarrowProduct adds AᵀB to dst, with the bits of AddPackedProduct. It copies
// nothing but reads B once for each column of A, so it suits an A with few.
func AddNarrowProduct(dst, a, b *mat.Dense) {
	sums, weights, x := dst.RawMatrix(), a.RawMatrix(), b.RawMatrix()
	if sums.Rows != weights.Cols || sums.Cols != x.Cols || weights.Rows != x.Rows {
		panic(mat.ErrShape)
	}
	for left := 0; left < x.Cols; left += strip {
		for k := range sums.Rows {
			line := sums.Data[k*sums.Stride+left:][:min(strip, x.Cols-left)]
			addWeightedRows(line, weights.Data[k:], weights.Stride, x.Data[left:], x.Stride, x.Rows)
		}
	}
}

// addWeightedRows adds each row of x, times its weight, to dst.
func addWeightedRows(dst, weights []float64, weightStride int, x []float64, stride, rows int) {
	i := addWeightedRowsBlocks(dst, weights, weightStride, x, stride, rows)
	for ; i+4 <= len(dst); i += 4 { // four independent chains in registers
		s0, s1, s2, s3 := dst[i], dst[i+1], dst[i+2], dst[i+3]
		for row := range rows {
			weight, values := weights[row*weightStride], x[row*stride+i:][:4]
			s0, s1 = math.FMA(weight, values[0], s0), math.FMA(weight, values[1], s1)
			s2, s3 = math.FMA(weight, values[2], s2), math.FMA(weight, values[3], s3)
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = s0, s1, s2, s3
	}
	for ; i < len(dst); i++ {
		sum := dst[i]
		for row := range rows {
			sum = math.FMA(weights[row*weightStride], x[row*stride+i], sum)
		}
		dst[i] = sum
	}
}
