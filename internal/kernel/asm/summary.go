package main

import (
	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// less is the predicate of VCMPPD for <.
const less = operand.U8(0x11)

// sumTerms sets 16 partial sums of term(value), over n values.
func sumTerms(term func(value operand.Mem) operand.Op) {
	dst, values := argument("sums"), argument("values")
	sums := append(avx2.zeroBlock(), avx2.zeroBlock()...)
	loop("block", argument("n"), 16, func(i reg.Register) {
		for k, sum := range sums {
			b.VADDPD(term(element(values, i, 8, k*avx2.bytes)), sum, sum)
		}
	})
	for k, sum := range sums {
		b.VMOVUPS(sum, avx2.inLine(dst, k))
	}
}

// sum is the first pass of kernel.Centre.
func sum() {
	avx2.begin("sum", "func(sums, values *float64, n int)")
	sumTerms(func(value operand.Mem) operand.Op { return value })
	end()
}

// centre is the second pass of kernel.Centre.
func centre() {
	avx2.begin("centre", "func(sums, values *float64, n int, mean float64)")
	mean := avx2.spreadArgument("mean")
	sumTerms(func(value operand.Mem) operand.Op {
		centred := avx2.apply(b.VSUBPD, avx2.load(value), mean)
		b.VMOVUPS(centred, value)
		return avx2.apply(b.VMULPD, centred, centred)
	})
	end()
}

// packingOrders has, for each choice of four values by bits, the operand of VPERMD
// that moves the chosen ones to the front.
func packingOrders() operand.Mem {
	table := b.GLOBL("packingOrders", attr.RODATA|attr.NOPTR)
	for chosen := range 16 {
		var order []uint64
		for lane := range uint64(4) {
			if chosen>>lane&1 == 1 {
				order = append(order, (2*lane+1)<<32|2*lane) // both halves of the value
			}
		}
		for place, halves := range append(order, 0, 0, 0, 0)[:4] {
			b.DATA(chosen*avx2.bytes+8*place, operand.U64(halves))
		}
	}
	return table
}

// gatherOutside is kernel.GatherOutside. It stores whole registers, but moves on only
// by the values that count, so it never writes further than it has read.
func gatherOutside() {
	table := packingOrders()
	avx2.begin("gatherOutside", "func(dst, values *float64, n int, low, high float64) (found int)")
	dst, values, low, high := argument("dst"), argument("values"), avx2.spreadArgument("low"), avx2.spreadArgument("high")
	orders, found := b.GP64(), b.GP64()
	b.LEAQ(table, orders)
	b.XORQ(found, found)
	loop("block", argument("n"), blockBytes/8, func(i reg.Register) {
		for k := range avx2.perBlock() {
			value, below, above, chosen := avx2.load(element(values, i, 8, k*avx2.bytes)), avx2.vector(), avx2.vector(), b.GP64()
			b.VCMPPD(less, low, value, below)
			b.VCMPPD(less, value, high, above)
			b.VMOVMSKPD(avx2.apply(b.VORPD, below, above), chosen.As32())
			b.SHLQ(operand.U8(5), chosen) // an order has 32 bytes
			b.VPERMD(value, avx2.load(element(orders, chosen, 1, 0)), value)
			b.VMOVUPS(value, element(dst, found, 8, 0))
			b.POPCNTQ(chosen, chosen)
			b.ADDQ(chosen, found)
		}
	})
	b.Store(found, b.Return("found"))
	end()
}

// countBelow is kernel.countBelow. A comparison that holds gives −1.
func countBelow() {
	avx2.begin("countBelow", "func(ranks *int64, values *float64, n int)")
	dst, values, n := argument("ranks"), argument("values"), argument("n")
	loop("block", n, 16, func(i reg.Register) {
		ranks := append(avx2.zeroBlock(), avx2.zeroBlock()...)
		own := make([]reg.VecVirtual, len(ranks))
		for k := range own {
			own[k] = avx2.load(element(values, i, 8, k*avx2.bytes))
		}
		loop("other", n, 1, func(j reg.Register) {
			other := avx2.spread(element(values, j, 8, 0))
			for k, rank := range ranks {
				below := avx2.vector()
				b.VCMPPD(less, own[k], other, below)
				b.VPSUBQ(below, rank, rank)
			}
		})
		for k, rank := range ranks {
			b.VMOVUPS(rank, element(dst, i, 8, k*avx2.bytes))
		}
	})
	end()
}
