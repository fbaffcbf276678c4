package kernel

func multiplyBlocks(dst, x, y []float64) (done int) {
	switch done = inBlocks(len(dst), Width); {
	case done == 0:
	case active == avx512:
		multiplyAVX512(&dst[0], &x[0], &y[0], done)
	default:
		multiplyAVX2(&dst[0], &x[0], &y[0], done)
	}
	return done
}

func addScaledBlocks(dst []float64, factor float64, x []float64) (done int) {
	switch done = inBlocks(len(dst), Width); {
	case done == 0:
	case active == avx512:
		addScaledAVX512(&dst[0], factor, &x[0], done)
	default:
		addScaledAVX2(&dst[0], factor, &x[0], done)
	}
	return done
}

// addColumnDotsBlocks takes AVX2 under AVX-512 too.
func addColumnDotsBlocks(dst, x, y []float64, rows, stride int) (done int) {
	if done = inBlocks(len(dst), Width); done > 0 {
		addColumnDotsAVX2(&dst[0], &x[0], &y[0], done, rows, stride)
	}
	return done
}

func inverseDeviationsBlocks(dst, squares, explained, freedom []float64, rounding float64) (done int) {
	switch done = inBlocks(len(dst), Width); {
	case done == 0:
	case active == avx512:
		inverseDeviationsAVX512(&dst[0], &squares[0], &explained[0], &freedom[0], done, rounding)
	default:
		inverseDeviationsAVX2(&dst[0], &squares[0], &explained[0], &freedom[0], done, rounding)
	}
	return done
}

// addWeightedRowsBlocks takes AVX2 under AVX-512 too.
func addWeightedRowsBlocks(dst, weights []float64, weightStride int, x []float64, stride, rows int) (done int) {
	if done = inBlocks(len(dst), Width); done > 0 {
		addWeightedRowsAVX2(&dst[0], &weights[0], &x[0], done, rows, weightStride, stride)
	}
	return done
}

// Prefetch asks the processor to bring values into its cache, and does not wait.
func Prefetch(values []float64) {
	if active != portable && len(values) > 0 {
		prefetchAVX2(&values[0], len(values))
	}
}
