package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// pointGroup is kernel.pointGroup.
const pointGroup = 6

// The lines of a kernel.timePoint.
const (
	pointDrive = iota
	pointDual
	pointImage
	pointStepped
	pointLines
)

// The lines of kernel.factors, and the places of the numbers that follow them.
const (
	factorScale, factorOne, factorMinusOne, factorNumbers = 0, 1, 2, 3

	numberPole, numberTaps, numberDescent = 0, 1, 1 + filterOrder
)

// pass is what the two passes of kernel.Temporal32 share. Each works on a group of
// points at a time, and emits an operation for all of them before the next.
type pass struct{ factors, group, left reg.Register }

func newPass() pass { return pass{argument("factors"), argument("group"), argument("groups")} }

func (p pass) number(k int) reg.VecVirtual {
	return spread32(line32(p.factors, factorNumbers).Offset(4 * k))
}

func (p pass) numbers(first, count int) (all []reg.VecVirtual) {
	for k := range count {
		all = append(all, p.number(first+k))
	}
	return all
}

func (p pass) line(point, line int) operand.Mem { return line32(p.group, point*pointLines+line) }

func (p pass) duals() (all [pointGroup]reg.VecVirtual) {
	for i := range all {
		all[i] = avx2.load(p.line(i, pointDual))
	}
	return all
}

// run emits a loop over the groups with the recursion of the pole, and one without it.
func (p pass) run(direction int, body func(recursive bool)) {
	b.CMPL(line32(p.factors, factorNumbers).Offset(4*numberPole), operand.U8(0))
	b.JEQ(operand.LabelRef("plain"))
	for _, label := range []string{"recursive", "plain"} {
		b.Label(label)
		body(label == "recursive")
		b.LEAQ(p.line(direction*pointGroup, 0), p.group)
		b.DECQ(p.left)
		b.JNE(operand.LabelRef(label))
		b.JMP(operand.LabelRef("done"))
	}
	b.Label("done")
}

// ascend32 is kernel.Temporal32.ascend, from the first group.
func ascend32() {
	avx2.begin("ascend32", "func(factors, group *float32, groups int, momentum float32)")
	p := newPass()
	descent, momentum := p.numbers(numberDescent, filterOrder+1), spread32(argumentPlace("momentum"))
	scale := avx2.load(line32(p.factors, factorScale))
	p.run(1, func(recursive bool) {
		if recursive {
			pole, out := p.number(numberPole), avx2.load(p.line(-1, pointImage))
			for i := range pointGroup {
				b.VFMADD213PS(p.line(i, pointImage), pole, out)
				b.VMOVUPS(out, p.line(i, pointImage))
			}
		}
		z := p.duals()
		each := func(emit func(i int)) {
			for i := range z {
				emit(i)
			}
		}
		for source := -filterOrder; source < pointGroup; source++ {
			in := avx2.load(p.line(source, pointImage))
			for i := max(source, 0); i <= min(source+filterOrder, pointGroup-1); i++ {
				b.VFMADD231PS(in, descent[i-source], z[i])
			}
		}
		each(func(i int) { extrapolate32(z[i], p.line(i, pointStepped), momentum) })
		each(func(i int) { b.VFMADD231PS(p.line(i, pointDrive), scale, z[i]) })
		one := avx2.load(line32(p.factors, factorOne))
		each(func(i int) { b.VMINPS(one, z[i], z[i]) })
		minusOne := avx2.load(line32(p.factors, factorMinusOne))
		each(func(i int) { b.VMAXPS(minusOne, z[i], z[i]) })
		each(func(i int) { b.VMOVUPS(z[i], p.line(i, pointDual)) })
	})
	end()
}

// reflect32 is kernel.Temporal32.reflect, from the last group.
func reflect32() {
	avx2.begin("reflect32", "func(factors, group *float32, groups int, energy *float32)")
	p := newPass()
	taps, pole, out, energy := p.numbers(numberTaps, filterOrder), p.number(numberPole), avx2.zero(), avx2.zero()
	p.run(-1, func(recursive bool) {
		sums := p.duals()
		for source := 1; source < pointGroup+filterOrder; source++ {
			var in operand.Op = p.line(source, pointDual)
			if source < pointGroup {
				in = sums[source] // Nothing has been added to it yet.
			}
			for i := max(source-filterOrder, 0); i < min(source, pointGroup); i++ {
				b.VFMADD231PS(in, taps[source-i-1], sums[i])
			}
		}
		for i := pointGroup - 1; i >= 0; i-- {
			if recursive {
				b.VFMADD213PS(sums[i], pole, out)
				sums[i] = out
			}
			b.VMOVUPS(sums[i], p.line(i, pointImage))
			b.VFMADD231PS(sums[i], sums[i], energy)
		}
	})
	b.VMOVUPS(energy, operand.Mem{Base: argument("energy")})
	end()
}
