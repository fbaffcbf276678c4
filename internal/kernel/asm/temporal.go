package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// filterOrder is kernel.FilterOrder.
const filterOrder = 5

// spread fills a register with the float64 at a place in memory.
func (s isa) spread(from operand.Op) reg.VecVirtual {
	v := s.vector()
	b.VBROADCASTSD(from, v)
	return v
}

func (s isa) spreadArgument(name string) reg.VecVirtual { return s.spread(argumentPlace(name)) }

// extrapolate returns now + momentum·(now − before) in a new register.
func (s isa) extrapolate(now reg.VecVirtual, before operand.Op, momentum reg.VecVirtual) reg.VecVirtual {
	v := s.vector()
	b.VSUBPD(before, now, v)
	b.VFMADD213PD(now, momentum, v)
	return v
}

// filter loads a kernel.Filter with an empty past, and returns what emits one
// step of it in transposed direct form.
func (s isa) filter() func(in reg.VecVirtual) reg.VecVirtual {
	coefficients := argument("filter")
	var taps, delayed [filterOrder]reg.VecVirtual
	for j := range taps {
		taps[j], delayed[j] = s.spread(operand.Mem{Base: coefficients, Disp: 8 * j}), s.zero()
	}
	pole, out := s.spread(operand.Mem{Base: coefficients, Disp: 8 * filterOrder}), s.zero()
	return func(in reg.VecVirtual) reg.VecVirtual {
		b.VADDPD(in, delayed[0], delayed[0])
		b.VFMADD213PD(delayed[0], pole, out)
		for j := range filterOrder - 1 {
			b.VMOVAPD(delayed[j+1], delayed[j])
			b.VFMADD231PD(taps[j], in, delayed[j])
		}
		b.VMULPD(taps[filterOrder-1], in, delayed[filterOrder-1])
		return out
	}
}

// ascend is the forward pass of kernel.Temporal for one register of lanes. The
// filter fills the registers of AVX2, so four lines of factors stay in memory:
// the scale, the step, 1 and −1.
func (s isa) ascend() {
	s.begin("ascend", "func(filter, factors, signal, image, oldImage, dual, oldDual *float64, bytes int, momentum float64)")
	factors, signal := argument("factors"), argument("signal")
	image, oldImage, dual, oldDual := argument("image"), argument("oldImage"), argument("dual"), argument("oldDual")
	factor := func(k int) operand.Mem { return operand.Mem{Base: factors, Disp: k * blockBytes} }
	momentum := s.spreadArgument("momentum")
	filter := s.filter()
	loop("time", argument("bytes"), blockBytes, func(t reg.Register) {
		in := s.extrapolate(s.load(element(image, t, 1, 0)), element(oldImage, t, 1, 0), momentum)
		b.VFMSUB231PD(factor(0), s.load(element(signal, t, 1, 0)), in)
		gradient := filter(in)
		z := s.extrapolate(s.load(element(dual, t, 1, 0)), element(oldDual, t, 1, 0), momentum)
		b.VFMADD231PD(factor(1), gradient, z)
		b.VMINPD(factor(2), z, z)
		b.VMAXPD(factor(3), z, z)
		b.VMOVUPS(z, element(oldDual, t, 1, 0))
	})
	end()
}

// reflect is the backward pass of kernel.Temporal for one register of lanes.
func (s isa) reflect() {
	s.begin("reflect", "func(filter, energy, dual, image *float64, bytes int)")
	dual, image, t := argument("dual"), argument("image"), argument("bytes")
	filter, energy := s.filter(), s.zero()
	b.Label("time")
	out := filter(s.load(element(dual, t, 1, -blockBytes)))
	b.VMOVUPS(out, element(image, t, 1, -blockBytes))
	b.VFMADD231PD(out, out, energy)
	b.SUBQ(operand.U8(blockBytes), t)
	b.JGT(operand.LabelRef("time"))
	b.VMOVUPS(energy, operand.Mem{Base: argument("energy")})
	end()
}
