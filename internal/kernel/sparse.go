package kernel

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A sparse product is computed in pieces of Width columns of A by some fields of
// one sample. With fewer than leastFields, a piece leaves the processor idle.
const (
	leastFields = 3
	mostFields  = 6
)

// Samples is a matrix whose column f·size + i is field f of sample i. A sample
// may lack rows: they are 0 in all its fields, and products skip them where that
// is faster. The zero value is ready for use.
type Samples struct {
	size, fields, depth int
	dense               Packed // if there are no pieces
	pieces              []piece
	lines               []int32 // the memory of the pieces
	weights             []float64
}

// piece holds some fields of one sample.
type piece struct {
	column, fields int       // of the first field, and how many
	lines          []int32   // where each row that the sample has starts in a panel
	weights        []float64 // the fields, row after row
}

// Set makes s a copy of m, which has size samples, in s's old memory if that suffices.
func (s *Samples) Set(m *mat.Dense, size int) {
	depth, columns := m.Dims()
	s.size, s.fields, s.depth, s.pieces = size, columns/size, depth, s.pieces[:0]
	if active != avx2 || s.fields < leastFields { // AVX-512 has twice the lanes for the dense product
		s.dense.Set(m)
		return
	}
	s.lines, s.weights = slices.Grow(s.lines[:0], depth*size), slices.Grow(s.weights[:0], depth*columns)
	parts := (s.fields + mostFields - 1) / mostFields
	for i := range size {
		lines := s.addLines(m, i)
		for part := range parts {
			from, to, start := part*s.fields/parts, (part+1)*s.fields/parts, len(s.weights)
			for _, line := range lines {
				row := m.RawRowView(int(line) / tileSize)
				for f := from; f < to; f++ {
					s.weights = append(s.weights, row[f*size+i])
				}
			}
			s.pieces = append(s.pieces, piece{from*size + i, to - from, lines, s.weights[start:]})
		}
	}
}

// addLines notes the rows that sample i has. The first always counts, so that there is one.
func (s *Samples) addLines(m *mat.Dense, i int) []int32 {
	start := len(s.lines)
	for r := range s.depth {
		row, has := m.RawRowView(r), r == 0
		for f := 0; f < s.fields && !has; f++ {
			has = row[f*s.size+i] != 0
		}
		if has {
			s.lines = append(s.lines, int32(r*tileSize))
		}
	}
	return s.lines[start:]
}

// SamplesProduct sets dst = AᵀB, with the bits of PackedProduct if A is finite.
func SamplesProduct(dst *mat.Dense, a *Packed, b *Samples) {
	if len(b.pieces) == 0 {
		PackedProduct(dst, a, &b.dense)
		return
	}
	raw := dst.RawMatrix()
	if raw.Rows != a.cols || raw.Cols != b.fields*b.size || a.depth != b.depth {
		panic(mat.ErrShape)
	}
	for top := 0; top < a.cols; top += Width {
		panel := a.panel(top / tileSize)[top%tileSize:]
		for i := range b.pieces {
			p := &b.pieces[i]
			p.multiply(raw.Data[top*raw.Stride+p.column:], raw.Stride, b.size, min(Width, a.cols-top), panel)
		}
	}
}

// multiply sets dst[j·stride + f·size] for field f and each of the first columns j of a panel.
func (p *piece) multiply(dst []float64, stride, size, columns int, panel []float64) {
	if columns == Width {
		multiplyPiece(dst, stride, size, p, panel)
		return
	}
	var whole [Width * mostFields]float64 // the panel is padded, but dst is not
	multiplyPiece(whole[:], mostFields, 1, p, panel)
	for j := range columns {
		for f := range p.fields {
			dst[j*stride+f*size] = whole[j*mostFields+f]
		}
	}
}
