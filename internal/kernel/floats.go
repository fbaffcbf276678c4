package kernel

import "math"

// Where a routine works element by element, dst may be one of its operands.
// The conversions keep compilers from fusing.

// Multiply sets dst = x·y.
func Multiply(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := multiplyBlocks(dst, x, y); i < len(dst); i++ {
		dst[i] = x[i] * y[i]
	}
}

// AddScaled adds factor·x to dst.
func AddScaled(dst []float64, factor float64, x []float64) {
	x = x[:len(dst)]
	for i := addScaledBlocks(dst, factor, x); i < len(dst); i++ {
		dst[i] += float64(factor * x[i])
	}
}

// AddColumnDots adds the dot product of column i of x and of y to dst[i]. Both
// have at least one row, and their rows start stride apart.
func AddColumnDots(dst, x, y []float64, rows, stride int) {
	size := (rows-1)*stride + len(dst)
	done := addColumnDotsBlocks(dst, x[:size], y[:size], rows, stride)
	for start := 0; start < size && done < len(dst); start += stride {
		a, b := x[start:][:len(dst)], y[start:][:len(dst)]
		for i := done; i < len(dst); i++ {
			dst[i] += float64(a[i] * b[i])
		}
	}
}

// InverseDeviations sets dst = √(freedom / (squares − explained)), or 0 where
// that difference is no more than rounding·squares.
func InverseDeviations(dst, squares, explained, freedom []float64, rounding float64) {
	squares, explained, freedom = squares[:len(dst)], explained[:len(dst)], freedom[:len(dst)]
	for i := inverseDeviationsBlocks(dst, squares, explained, freedom, rounding); i < len(dst); i++ {
		if spread := squares[i] - explained[i]; spread > rounding*squares[i] {
			dst[i] = math.Sqrt(freedom[i] / spread)
		} else {
			dst[i] = 0
		}
	}
}
