package kernel

// The AVX2 routines here serve AVX-512 too.

func sumBlocks(sums *partialSums, values []float64) (done int) {
	if done = inBlocks(len(values), Lanes); done > 0 {
		sumAVX2(&sums[0], &values[0], done)
	}
	return done
}

func centreBlocks(squares *partialSums, values []float64, mean float64) (done int) {
	if done = inBlocks(len(values), Lanes); done > 0 {
		centreAVX2(&squares[0], &values[0], done, mean)
	}
	return done
}

func gatherOutsideBlocks(dst, values []float64, low, high float64) (found, done int) {
	if done = inBlocks(len(values), Width); done > 0 {
		found = gatherOutsideAVX2(&dst[0], &values[0], done, low, high)
	}
	return found, done
}

// countBelowBlocks also sets the ranks up to the next whole block.
func countBelowBlocks(ranks *[mostRanked]int64, values *[mostRanked]float64, n int) (done bool) {
	if active != portable {
		countBelowAVX2(&ranks[0], &values[0], n)
	}
	return active != portable
}
