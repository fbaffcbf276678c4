// Command asm writes the assembly of package kernel. Each routine is described
// once, and most are emitted for both instruction sets. Run it with `go generate`.
package main

import "github.com/mmcloughlin/avo/build"

func main() {
	for _, set := range []isa{avx2, avx512} {
		set.elementwise("add", build.VPADDD)
		set.elementwise("subtract", build.VPSUBD)
		set.maskedArgMax()
		set.maskedExcess()
		set.index()
		set.sumWhere()
		set.addWhere()
		set.flagUnsettled()
		set.accumulate()
		set.ascend()
		set.reflect()
		set.sweepGraph()
		set.sweepWeighted()
		set.project()
		set.peaks()
		set.rescale()
		set.taper()
		set.butterflies()
		set.addCross()
		set.multiply()
		set.addScaled()
		set.inverseDeviations()
	}
	avx2.addColumnDots()
	addWeightedRows()
	multiplyPiece()
	prefetch()
	sum()
	centre()
	gatherOutside()
	countBelow()
	ascend32()
	reflect32()
	sweepGraph32()
	build.Generate()
}
