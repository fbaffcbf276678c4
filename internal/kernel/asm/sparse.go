package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// multiplyPiece is kernel's piece.multiply for 8 columns, with a branch for each
// number of fields, so that all sums stay in registers.
func multiplyPiece() {
	avx2.begin("multiplyPiece", "func(dst *float64, stride, size int, panel *float64, lines *int32, rows int, weights *float64, fields int)")
	fields := argument("fields")
	for count := 6; count >= 3; count-- {
		label := fmt.Sprint("fields", count)
		b.CMPQ(fields, operand.U8(count))
		b.JNE(operand.LabelRef(label + "not"))
		scatter(sumPiece(label, count))
		b.Label(label + "not")
	}
	end()
}

// sumPiece returns a block of sums for each field.
func sumPiece(label string, fields int) [][]reg.VecVirtual {
	panel, lines, weights := argument("panel"), argument("lines"), argument("weights")
	sums := make([][]reg.VecVirtual, fields)
	for f := range sums {
		sums[f] = avx2.zeroBlock()
	}
	loop(label, argument("rows"), 1, func(row reg.Register) {
		line := b.GP64()
		b.MOVLQSX(element(lines, row, 4, 0), line)
		columns := []reg.VecVirtual{avx2.load(element(panel, line, 8, 0)), avx2.load(element(panel, line, 8, avx2.bytes))}
		for f := range sums {
			weight := avx2.spread(operand.Mem{Base: weights, Disp: 8 * f})
			for k, column := range columns {
				b.VFMADD231PD(weight, column, sums[f][k])
			}
		}
		b.ADDQ(operand.U8(8*fields), weights)
	})
	return sums
}

// scatter stores lane j of field f at dst[j·stride + f·size].
func scatter(sums [][]reg.VecVirtual) {
	field, stride, size := argument("dst"), argument("stride"), argument("size")
	for _, block := range sums {
		place := b.GP64()
		b.MOVQ(field, place)
		storePair := func(pair reg.Register) {
			b.VMOVLPD(pair, operand.Mem{Base: place})
			b.VMOVHPD(pair, element(place, stride, 8, 0))
			b.LEAQ(element(place, stride, 8, 0), place)
			b.LEAQ(element(place, stride, 8, 0), place)
		}
		for _, sum := range block {
			storePair(sum.AsX())
			b.VEXTRACTF128(operand.U8(1), sum, sum.AsX())
			storePair(sum.AsX())
		}
		b.LEAQ(element(field, size, 8, 0), field)
	}
}
