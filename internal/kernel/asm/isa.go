package main

import (
	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// blockBytes is the size of kernel.Lanes int32 values, or of 8 float64 values.
const blockBytes = 64

// isa is an instruction set. Its methods hide where the two differ: AVX-512
// compares into mask registers, AVX2 into vectors of −1 and 0.
type isa struct {
	name  string
	bytes int // of one vector register
}

var (
	avx2   = isa{"AVX2", 32}
	avx512 = isa{"AVX512", 64}
)

// perBlock returns the number of registers that one block fills.
func (s isa) perBlock() int { return blockBytes / s.bytes }

func (s isa) begin(name, signature string) {
	b.TEXT(name+s.name, attr.NOSPLIT, signature)
	b.Pragma("noescape")
}

func end() {
	b.VZEROUPPER()
	b.RET()
}

func argument(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

// argumentPlace lets a float argument be read in place. b.Load would emit MOVSD, and
// an SSE instruction among AVX ones stalls some processors for hundreds of cycles.
func argumentPlace(name string) operand.Mem {
	place, err := b.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return place.Addr
}

// element addresses base[index] plus some bytes, for elements of the given size.
func element(base, index reg.Register, size uint8, bytes int) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: size, Disp: bytes}
}

// loop emits body for i = 0, step, … below n, which must be positive.
func loop(label string, n reg.Register, step int, body func(i reg.Register)) {
	i := b.GP64()
	b.XORQ(i, i)
	b.Label(label)
	body(i)
	b.ADDQ(operand.U8(step), i)
	b.CMPQ(i, n)
	b.JLT(operand.LabelRef(label))
}

func (s isa) vector() reg.VecVirtual {
	if s == avx512 {
		return b.ZMM()
	}
	return b.YMM()
}

func (s isa) zero() reg.VecVirtual {
	v := s.vector()
	b.VXORPS(v, v, v)
	return v
}

// zeroBlock returns enough zeroed registers for one block.
func (s isa) zeroBlock() []reg.VecVirtual {
	block := make([]reg.VecVirtual, s.perBlock())
	for k := range block {
		block[k] = s.zero()
	}
	return block
}

func (s isa) load(from operand.Op) reg.VecVirtual {
	v := s.vector()
	b.VMOVUPS(from, v)
	return v
}

// broadcast fills a register with an int32 argument.
func (s isa) broadcast(name string) reg.VecVirtual {
	v := s.vector()
	b.VMOVD(b.Load(b.Param(name), b.GP32()), v.AsX())
	b.VPBROADCASTD(v.AsX(), v)
	return v
}

// masked loads row & mask.
func (s isa) masked(row, mask operand.Mem) reg.VecVirtual {
	v := s.load(row)
	b.VANDPS(mask, v, v)
	return v
}

// addIfEqual adds value to sum in the int32 lanes where x equals y.
func (s isa) addIfEqual(sum, value, x, y reg.VecVirtual) {
	if s == avx512 {
		equal := b.K()
		b.VPCMPEQD(x, y, equal)
		b.VPADDD(value, sum, equal, sum)
		return
	}
	kept := s.vector()
	b.VPCMPEQD(x, y, kept)
	b.VPAND(value, kept, kept)
	b.VPADDD(kept, sum, sum)
}

// keepIfEqual zeroes the 64-bit lanes of value whose int32 label differs.
func (s isa) keepIfEqual(value reg.VecVirtual, labels operand.Mem, label reg.VecVirtual) {
	if s == avx512 {
		equal := b.K()
		b.VPCMPEQD(labels, label.AsY(), equal)
		b.VMOVDQA64_Z(value, equal, value)
		return
	}
	equal := s.vector()
	b.VPCMPEQD(labels, label.AsX(), equal.AsX())
	b.VPMOVSXDQ(equal.AsX(), equal)
	b.VPAND(equal, value, value)
}

// compareBits returns one bit for each int32 lane in which compare holds.
func (s isa) compareBits(compare func(...operand.Op), x, y reg.VecVirtual) reg.GPVirtual {
	bits := b.GP64()
	if s == avx512 {
		result := b.K()
		compare(x, y, result)
		b.KMOVW(result, bits.As32())
		return bits
	}
	result := s.vector()
	compare(x, y, result)
	b.VMOVMSKPS(result, bits.As32())
	return bits
}

// reduce combines all lanes of a block into the lowest lane of its first
// register, which it returns.
func (s isa) reduce(combine func(...operand.Op), block []reg.VecVirtual, laneBytes int) reg.Register {
	v, other := block[0], s.vector()
	if s == avx512 {
		b.VEXTRACTI64X4(operand.U8(1), v, other.AsY())
		combine(other.AsY(), v.AsY(), v.AsY())
		b.VEXTRACTI32X4(operand.U8(1), v.AsY(), other.AsX())
	} else {
		combine(block[1], v, v)
		b.VEXTRACTI128(operand.U8(1), v, other.AsX())
	}
	combine(other.AsX(), v.AsX(), v.AsX())
	for shift := 8; shift >= laneBytes; shift /= 2 {
		b.VPSRLDQ(operand.U8(shift), v.AsX(), other.AsX())
		combine(other.AsX(), v.AsX(), v.AsX())
	}
	return v.AsX()
}
