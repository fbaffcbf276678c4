package kernel

import "golang.org/x/sys/cpu"

// Each function here hands the whole blocks of its input to the assembly of the
// active path, and reports how many elements that has done.

func widestPath() path {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512VL && cpu.X86.HasAVX512DQ:
		return avx512
	}
	return avx2
}

// inBlocks returns how many of n elements the assembly takes.
func inBlocks(n, block int) int {
	if active == portable {
		return 0
	}
	return n &^ (block - 1)
}

func addBlocks(dst, a, b []int32) (done int) {
	switch done = inBlocks(len(dst), Lanes); {
	case done == 0:
	case active == avx512:
		addAVX512(&dst[0], &a[0], &b[0], done)
	default:
		addAVX2(&dst[0], &a[0], &b[0], done)
	}
	return done
}

func subtractBlocks(dst, a, b []int32) (done int) {
	switch done = inBlocks(len(dst), Lanes); {
	case done == 0:
	case active == avx512:
		subtractAVX512(&dst[0], &a[0], &b[0], done)
	default:
		subtractAVX2(&dst[0], &a[0], &b[0], done)
	}
	return done
}

func maskedArgMaxBlocks(row, mask []int32, floor int32) (best, done int) {
	switch done = inBlocks(len(row), Lanes); {
	case done == 0:
		return -1, 0
	case active == avx512:
		return maskedArgMaxAVX512(&row[0], &mask[0], done, floor), done
	}
	return maskedArgMaxAVX2(&row[0], &mask[0], done, floor), done
}

func maskedExcessBlocks(lanes *[Lanes]int32, row, mask []int32, floor int32) (total int32, done int) {
	switch done = inBlocks(len(row), Lanes); {
	case done == 0:
		clear(lanes[:])
		return 0, 0
	case active == avx512:
		return maskedExcessAVX512(&lanes[0], &row[0], &mask[0], done, floor), done
	}
	return maskedExcessAVX2(&lanes[0], &row[0], &mask[0], done, floor), done
}

func indexBlocks(labels []int32, label int32) (found, done int) {
	switch done = inBlocks(len(labels), Lanes); {
	case done == 0:
		return -1, 0
	case active == avx512:
		return indexAVX512(&labels[0], done, label), done
	}
	return indexAVX2(&labels[0], done, label), done
}

func sumWhereBlocks(row, labels []int32, label int32) (sum int64, done int) {
	switch done = inBlocks(len(row), Lanes); {
	case done == 0:
		return 0, 0
	case active == avx512:
		return sumWhereAVX512(&row[0], &labels[0], done, label), done
	}
	return sumWhereAVX2(&row[0], &labels[0], done, label), done
}

func addWhereBlocks(sum *WeightSum, row []float64, labels []int32, label int32, negativeScale float64) (done int) {
	switch done = inBlocks(len(row), weightLanes); {
	case done == 0:
	case active == avx512:
		addWhereAVX512(&sum[0], &row[0], &labels[0], done, label, negativeScale)
	default:
		addWhereAVX2(&sum[0], &row[0], &labels[0], done, label, negativeScale)
	}
	return done
}

func flagUnsettledBlocks(flags []uint16, c *Contest) (done int) {
	var links *[]int32
	if len(c.Links) > 0 {
		links = &c.Links[0].Labels
	}
	switch done = inBlocks(len(c.Labels), Lanes); {
	case done == 0 || len(c.Rows) == 0:
		return 0
	case active == avx512:
		flagUnsettledAVX512(&flags[0], &c.Rows[0], &c.Names[0], len(c.Names), links, len(c.Links), &c.Labels[0], done)
	default:
		flagUnsettledAVX2(&flags[0], &c.Rows[0], &c.Names[0], len(c.Names), links, len(c.Links), &c.Labels[0], done)
	}
	return done
}

// accumulateTile covers the tile with the largest pieces that fit in the
// registers: 8 × 24 under AVX-512 and 4 × 12 under AVX2.
func accumulateTile(t tile, a, b []float64, add bool) (done bool) {
	depth := len(a) / tileSize
	switch active {
	case avx512:
		for i := 0; i < t.rows; i += 8 {
			accumulateAVX512(&t.values[i*t.stride], t.stride, &a[i], &b[0], depth, add)
		}
	case avx2:
		for j := 0; j < tileSize; j += 12 {
			for i := 0; i < t.rows; i += 4 {
				accumulateAVX2(&t.values[i*t.stride+j], t.stride, &a[i], &b[j], depth, add)
			}
		}
	}
	return active != portable
}

func multiplyPiece(dst []float64, stride, size int, p *piece, panel []float64) {
	multiplyPieceAVX2(&dst[0], stride, size, &panel[0], &p.lines[0], len(p.lines), &p.weights[0], p.fields)
}
