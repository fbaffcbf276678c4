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

func addColumnDotsBlocks(dst, x, y []float64, rows, stride int) (done int) {
	switch done = inBlocks(len(dst), Width); {
	case done == 0:
	case active == avx512:
		addColumnDotsAVX512(&dst[0], &x[0], &y[0], done, rows, stride)
	default:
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

func markBelowBlocks(values []float64, factor, limit float64) (marks uint64, done int) {
	if done = inBlocks(len(values), Width); done == 0 {
		return 0, 0
	}
	return markBelowAVX2(&values[0], done, factor, limit), done
}
