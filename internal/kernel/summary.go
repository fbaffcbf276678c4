package kernel

import (
	"math/bits"
	"slices"
)

// partialSums holds the sum of every Lanes-th value, from each start.
type partialSums [Lanes]float64

func (p *partialSums) total() float64 {
	var sum float64
	for i := range Lanes / 4 {
		sum += (p[i] + p[4+i]) + (p[8+i] + p[12+i])
	}
	return sum
}

// Centre subtracts the mean from values, and returns it and their new sum of squares.
func Centre(values []float64) (mean, squares float64) {
	var sums, squareSums partialSums
	for i := sumBlocks(&sums, values); i < len(values); i++ {
		sums[i%Lanes] += values[i]
	}
	mean = sums.total() / float64(len(values))
	for i := centreBlocks(&squareSums, values, mean); i < len(values); i++ {
		values[i] -= mean
		squareSums[i%Lanes] += float64(values[i] * values[i]) // the conversion keeps compilers from fusing
	}
	return mean, squareSums.total()
}

// GatherOutside returns the values below low or above high, in their order. It uses
// the memory of scratch, which is at least as long as values.
func GatherOutside(scratch, values []float64, low, high float64) []float64 {
	scratch = scratch[:len(values)]
	found, done := gatherOutsideBlocks(scratch, values, low, high)
	for _, value := range values[done:] {
		if value < low || value > high {
			scratch[found] = value
			found++
		}
	}
	return scratch[:found]
}

// mostRanked is the most values that are ranked by comparing all pairs, which has
// no branch to mispredict. Each rank has a bit in one word.
const mostRanked = 64

// SortedPair returns what would stand at place and place+1 if values were sorted.
// None may be NaN, and their order may change.
func SortedPair(values []float64, place int) (first, second float64) {
	if len(values) > mostRanked {
		slices.Sort(values)
		return values[place], values[place+1]
	}
	var sorted [mostRanked]float64
	var ranks [mostRanked]int64
	copy(sorted[:], values)
	countBelow(&ranks, &sorted, len(values))
	var taken uint64
	for i, value := range values {
		rank := ranks[i] & (mostRanked - 1) // which it is already: this spares the checks
		sorted[rank] = value
		taken |= 1 << rank
	}
	// Equal values all went to the first of their places.
	at := func(place int) float64 { return sorted[bits.Len64(taken&(2<<place-1))-1] }
	return at(place), at(place + 1)
}

// countBelow sets the first n ranks to how many of the first n values are below each.
func countBelow(ranks *[mostRanked]int64, values *[mostRanked]float64, n int) {
	if countBelowBlocks(ranks, values, n) {
		return
	}
	for i, value := range values[:n] {
		var rank int64
		for _, other := range values[:n] {
			if other < value {
				rank++
			}
		}
		ranks[i] = rank
	}
}
