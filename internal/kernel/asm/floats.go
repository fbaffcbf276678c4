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

// addColumnDots is kernel.AddColumnDots. The sums of several blocks of columns stay
// in registers, and those of one block where fewer are left.
func (s isa) addColumnDots() {
	s.begin("addColumnDots", "func(dst, x, y *float64, n, rows, stride int)")
	dst, x, y, left, rows, stride := argument("dst"), argument("x"), argument("y"), argument("n"), argument("rows"), argument("stride")
	b.IMULQ(stride, rows)
	for _, blocks := range []int{3, 1} {
		label, bytes := fmt.Sprint("blocks", blocks), blocks*blockBytes
		b.Label(label)
		b.CMPQ(left, operand.U8(bytes/8))
		b.JLT(operand.LabelRef(label + "done"))
		sums, start := make([]reg.VecVirtual, bytes/s.bytes), b.GP64()
		for k := range sums {
			sums[k] = s.load(operand.Mem{Base: dst, Disp: k * s.bytes})
		}
		b.XORQ(start, start)
		b.Label(label + "row")
		for k, sum := range sums {
			b.VADDPD(s.apply(b.VMULPD, s.load(element(x, start, 8, k*s.bytes)), element(y, start, 8, k*s.bytes)), sum, sum)
		}
		b.ADDQ(stride, start)
		b.CMPQ(start, rows)
		b.JLT(operand.LabelRef(label + "row"))
		for k, sum := range sums {
			b.VMOVUPS(sum, operand.Mem{Base: dst, Disp: k * s.bytes})
		}
		for _, base := range []reg.Register{dst, x, y} {
			b.ADDQ(operand.U32(bytes), base)
		}
		b.SUBQ(operand.U8(bytes/8), left)
		b.JMP(operand.LabelRef(label))
		b.Label(label + "done")
	}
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

// markBelow sets bit i where factor·values[i] < limit, for at most 64 values. It
// walks down from the last, and serves AVX-512 too.
func markBelow() {
	const less = operand.U8(0x11)
	avx2.begin("markBelow", "func(values *float64, n int, factor, limit float64) (marks uint64)")
	values, left, factor, limit := argument("values"), argument("n"), avx2.spreadArgument("factor"), avx2.spreadArgument("limit")
	marks := b.GP64()
	b.XORQ(marks, marks)
	b.Label("block")
	for k := range avx2.perBlock() {
		below, bits := avx2.apply(b.VMULPD, factor, element(values, left, 8, -(k+1)*avx2.bytes)), b.GP64()
		b.VCMPPD(less, limit, below, below)
		b.VMOVMSKPD(below, bits.As32())
		b.SHLQ(operand.U8(avx2.bytes/8), marks)
		b.ORQ(bits, marks)
	}
	b.SUBQ(operand.U8(blockBytes/8), left)
	b.JGT(operand.LabelRef("block"))
	b.Store(marks, b.Return("marks"))
	end()
}
