package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The lines of a kernel.cell.
const (
	cellSignal  = 0
	cellImage   = 1
	cellDual    = 2
	cellStepped = cellDual + axes
	cellLines   = cellStepped + axes
)

// cellsAhead is how far ahead the sweep asks for its cells. Some processors do not
// see that it walks through memory, and then wait three times as long as they compute.
const cellsAhead = 8

// sweepGraph32 is kernel.Graph32.Sweep, from the given cell and its site.
func sweepGraph32() {
	avx2.begin("sweepGraph32", "func(cells, cell *float32, site *int32, count int, bound, step, momentum float32)")
	cells, cell, site := argument("cells"), argument("cell"), argument("site")
	bound, step, momentum := spread32(argumentPlace("bound")), spread32(argumentPlace("step")), spread32(argumentPlace("momentum"))
	negativeBound := avx2.zero()
	b.VSUBPS(bound, negativeBound, negativeBound)
	neighbour := func(field, line int) operand.Mem {
		at := b.GP64()
		b.MOVL(operand.Mem{Base: site, Disp: 4 * field}, at.As32())
		b.IMUL3Q(operand.U32(cellLines*line32Bytes), at, at)
		return element(cells, at, 1, line*line32Bytes)
	}
	loop("site", argument("count"), 1, func(reg.Register) {
		for line := 0; line < cellLines; line += 2 {
			b.PREFETCHT0(line32(cell, cellsAhead*cellLines+line))
		}
		here, z := avx2.load(line32(cell, cellImage)), [axes]reg.VecVirtual{b.YMM(), b.YMM(), b.YMM()}
		each := func(emit func(axis int)) {
			for axis := range z {
				emit(axis)
			}
		}
		each(func(axis int) { b.VSUBPS(neighbour(axis, cellImage), here, z[axis]) })
		each(func(axis int) { b.VFNMADD213PS(line32(cell, cellDual+axis), step, z[axis]) })
		each(func(axis int) { extrapolate32(z[axis], line32(cell, cellStepped+axis), momentum) })
		each(func(axis int) { b.VMINPS(bound, z[axis], z[axis]) })
		each(func(axis int) { b.VMAXPS(negativeBound, z[axis], z[axis]) })
		each(func(axis int) { b.VMOVUPS(z[axis], line32(cell, cellDual+axis)) })
		each(func(axis int) { b.VSUBPS(neighbour(axes+axis, cellDual+axis), z[axis], z[axis]) })
		b.VADDPS(line32(cell, cellSignal), z[0], z[0])
		b.VADDPS(z[2], z[1], z[1])
		b.VADDPS(z[1], z[0], z[0])
		b.VMOVUPS(z[0], line32(cell, cellImage))
		b.ADDQ(operand.U32(cellLines*line32Bytes), cell)
		b.ADDQ(operand.U8(siteBytes), site)
	})
	end()
}
