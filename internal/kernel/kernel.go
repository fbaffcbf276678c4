// Package kernel holds the vector routines of the hot paths. Each exists in
// portable Go and AVX2, and most in AVX-512. All paths give the same bits: integer
// sums are exact, and floating-point sums are taken in one fixed order.
//
// The assembly handles whole blocks of Lanes elements and leaves the rest to its
// portable twin, so rows padded to that length are the fastest.
package kernel

import "os"

//go:generate go -C asm run . -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg kernel

// Lanes is the number of int32 values in one block.
const Lanes = 16

// Padded rounds n up to whole blocks.
func Padded(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// path is a set of instructions. A processor that runs one runs all before it.
type path int

const (
	portable path = iota
	avx2
	avx512
)

var pathNames = [...]string{"portable", "avx2", "avx512"}

var active = choosePath(os.Getenv("FMRI_NET_VECTOR"))

// Path names the instructions in use: "avx512", "avx2" or "portable". It is the
// widest set that the processor has, or a narrower one named in FMRI_NET_VECTOR.
func Path() string { return pathNames[active] }

func choosePath(limit string) path {
	widest := widestPath()
	for p := portable; p < widest; p++ {
		if pathNames[p] == limit {
			return p
		}
	}
	return widest
}
