package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const line32Bytes = 32

func line32(base reg.Register, line int) operand.Mem {
	return operand.Mem{Base: base, Disp: line * line32Bytes}
}

func spread32(from operand.Op) reg.VecVirtual {
	v := b.YMM()
	b.VBROADCASTSS(from, v)
	return v
}

// extrapolate32 stores now over before, and adds momentum·(now − before) to it.
func extrapolate32(now reg.VecVirtual, before operand.Mem, momentum reg.VecVirtual) {
	change := b.YMM()
	b.VSUBPS(before, now, change)
	b.VMOVUPS(now, before)
	b.VFMADD231PS(change, momentum, now)
}
