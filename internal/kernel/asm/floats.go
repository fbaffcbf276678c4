package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// mapFloats emits dst[i] = value(…) for i below n. Within value, at gives the
// elements of another array that stand at the same places.
func (s isa) mapFloats(dst, n reg.Register, value func(at func(reg.Register) operand.Mem) reg.VecVirtual) {
	loop("element", n, s.bytes/8, func(i reg.Register) {
		at := func(base reg.Register) operand.Mem { return element(base, i, 8, 0) }
		b.VMOVUPS(value(at), at(dst))
	})
}

// multiply is kernel.Multiply.
func (s isa) multiply() {
	s.begin("multiply", "func(dst, x, y *float64, n int)")
	x, y := argument("x"), argument("y")
	s.mapFloats(argument("dst"), argument("n"), func(at func(reg.Register) operand.Mem) reg.VecVirtual {
		return s.apply(b.VMULPD, s.load(at(x)), at(y))
	})
	end()
}

// addScaled is kernel.AddScaled.
func (s isa) addScaled() {
	s.begin("addScaled", "func(dst *float64, factor float64, x *float64, n int)")
	dst, factor, x := argument("dst"), s.spreadArgument("factor"), argument("x")
	s.mapFloats(dst, argument("n"), func(at func(reg.Register) operand.Mem) reg.VecVirtual {
		return s.apply(b.VADDPD, s.apply(b.VMULPD, factor, at(x)), at(dst))
	})
	end()
}

// inStrips walks along dst and some other arrays in strips of each number of blocks,
// while that many are left. The strip of dst stays in registers during add.
func (s isa) inStrips(widths []int, left, dst reg.Register, others []reg.Register, add func(label string, sums []reg.VecVirtual)) {
	for _, blocks := range widths {
		label, bytes := fmt.Sprint("blocks", blocks), blocks*blockBytes
		b.Label(label)
		b.CMPQ(left, operand.U8(bytes/8))
		b.JLT(operand.LabelRef(label + "done"))
		sums := make([]reg.VecVirtual, bytes/s.bytes)
		for k := range sums {
			sums[k] = s.load(s.inLine(dst, k))
		}
		add(label+"row", sums)
		for k, sum := range sums {
			b.VMOVUPS(sum, s.inLine(dst, k))
		}
		for _, base := range append([]reg.Register{dst}, others...) {
			b.ADDQ(operand.U32(bytes), base)
		}
		b.SUBQ(operand.U8(bytes/8), left)
		b.JMP(operand.LabelRef(label))
		b.Label(label + "done")
	}
}

// addColumnDots is kernel.AddColumnDots.
func (s isa) addColumnDots() {
	s.begin("addColumnDots", "func(dst, x, y *float64, n, rows, stride int)")
	dst, x, y, left, rows, stride := argument("dst"), argument("x"), argument("y"), argument("n"), argument("rows"), argument("stride")
	b.IMULQ(stride, rows)
	s.inStrips([]int{3, 1}, left, dst, []reg.Register{x, y}, func(label string, sums []reg.VecVirtual) {
		start := b.GP64()
		b.XORQ(start, start)
		b.Label(label)
		for k, sum := range sums {
			b.VADDPD(s.apply(b.VMULPD, s.load(element(x, start, 8, k*s.bytes)), element(y, start, 8, k*s.bytes)), sum, sum)
		}
		b.ADDQ(stride, start)
		b.CMPQ(start, rows)
		b.JLT(operand.LabelRef(label))
	})
	end()
}

// addWeightedRows is kernel.addWeightedRows.
func addWeightedRows() {
	avx2.begin("addWeightedRows", "func(dst, weights, x *float64, n, rows, weightStride, stride int)")
	dst, x, rows, weightStride, stride := argument("dst"), argument("x"), argument("rows"), argument("weightStride"), argument("stride")
	avx2.inStrips([]int{6, 3, 1}, argument("n"), dst, []reg.Register{x}, func(label string, sums []reg.VecVirtual) {
		weight, line := argument("weights"), b.GP64()
		b.MOVQ(x, line)
		loop(label, rows, 1, func(reg.Register) {
			factor := avx2.spread(operand.Mem{Base: weight})
			for k, sum := range sums {
				b.VFMADD231PD(avx2.inLine(line, k), factor, sum)
			}
			b.LEAQ(element(weight, weightStride, 8, 0), weight)
			b.LEAQ(element(line, stride, 8, 0), line)
		})
	})
	end()
}

// inverseDeviations is kernel.InverseDeviations.
func (s isa) inverseDeviations() {
	const greater = operand.U8(0x1e)
	s.begin("inverseDeviations", "func(dst, squares, explained, freedom *float64, n int, rounding float64)")
	squares, explained, freedom, rounding := argument("squares"), argument("explained"), argument("freedom"), s.spreadArgument("rounding")
	s.mapFloats(argument("dst"), argument("n"), func(at func(reg.Register) operand.Mem) reg.VecVirtual {
		total := s.load(at(squares))
		spread, least := s.apply(b.VSUBPD, total, at(explained)), s.apply(b.VMULPD, total, rounding)
		root := s.apply(b.VDIVPD, s.load(at(freedom)), spread)
		b.VSQRTPD(root, root)
		if s == avx512 {
			varies := b.K()
			b.VCMPPD(greater, least, spread, varies)
			b.VMOVDQA64_Z(root, varies, root)
			return root
		}
		b.VCMPPD(greater, least, spread, least)
		return s.apply(b.VANDPD, root, least)
	})
	end()
}

// prefetch is kernel.Prefetch. A block is as long as a line of the cache.
func prefetch() {
	avx2.begin("prefetch", "func(values *float64, n int)")
	values := argument("values")
	loop("line", argument("n"), blockBytes/8, func(i reg.Register) { b.PREFETCHT0(element(values, i, 8, 0)) })
	b.RET()
}
