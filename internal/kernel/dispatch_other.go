//go:build !amd64

package kernel

// Without assembly no block is done ahead, and the portable loops do everything.

func widestPath() path { return portable }

func addBlocks(_, _, _ []int32) (done int) { return 0 }

func subtractBlocks(_, _, _ []int32) (done int) { return 0 }

func maskedArgMaxBlocks(_, _ []int32, _ int32) (best, done int) { return -1, 0 }

func maskedExcessBlocks(lanes *[Lanes]int32, _, _ []int32, _ int32) (total int32, done int) {
	clear(lanes[:])
	return 0, 0
}

func indexBlocks([]int32, int32) (found, done int) { return -1, 0 }

func sumWhereBlocks(_, _ []int32, _ int32) (sum int64, done int) { return 0, 0 }

func addWhereBlocks(*WeightSum, []float64, []int32, int32, float64) (done int) { return 0 }

func flagUnsettledBlocks([]uint16, *Contest) (done int) { return 0 }

func accumulateTile(_ tile, _, _ []float64, _ bool) (done bool) { return false }

func temporalLanes(*Temporal, *Filter, float64, *Line) (done int) { return 0 }

func sweepGraphSites(_ *Sums, _ *Spatial, _ []Site, _, _ int, _, _, _ float64) (done bool) {
	return false
}

func sweepWeightedSites(_ *Spatial, _ []Site, _ [][3]float64, _, _, _ float64) (done bool) {
	return false
}

func stepTemporal32(*Line32, *Temporal32, float32) (done bool) { return false }

func sweepGraph32Sites(_ []cell, _ []Site, _ int, _, _, _ float32) (done bool) { return false }

func projectTile(*[projectRows][Lanes]float32, *[projectRows][]float32, [][Lanes]float32) (done bool) {
	return false
}

func peakLines(*Line, []Line) (done bool) { return false }

func rescaleLines(_ *Line, _ []Line, _, _ *Line) (done bool) { return false }

func taperLines(_ []ComplexLine, _, _ []Line, _ []float64) (done bool) { return false }

func butterflyLines([]ComplexLine, []complex128, int) (done bool) { return false }

func addCrossLines(_, _, _ []ComplexLine) (done bool) { return false }

func multiplyBlocks(_, _, _ []float64) (done int) { return 0 }

func addScaledBlocks([]float64, float64, []float64) (done int) { return 0 }

func addColumnDotsBlocks(_, _, _ []float64, _, _ int) (done int) { return 0 }

func inverseDeviationsBlocks(_, _, _, _ []float64, _ float64) (done int) { return 0 }

func sumBlocks(*partialSums, []float64) (done int) { return 0 }

func centreBlocks(*partialSums, []float64, float64) (done int) { return 0 }

func gatherOutsideBlocks(_, _ []float64, _, _ float64) (found, done int) { return 0, 0 }

func countBelowBlocks(*[mostRanked]int64, *[mostRanked]float64, int) (done bool) { return false }

func addWeightedRowsBlocks(_, _ []float64, _ int, _ []float64, _, _ int) (done int) { return 0 }

// Prefetch does nothing here.
func Prefetch([]float64) {}

func multiplyPiece(_ []float64, _, _ int, _ *piece, _ []float64) { panic("only AVX2 makes pieces") }
