package icaps

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A Transient is a volume at which activity rises, or falls, significantly.
type Transient struct {
	Volume int // from 0
	Sign   int // +1 or −1
	Marked int // voxels that passed both thresholds
}

// Frame sets dst to the transient's frame max(Sign·(now − before), 0), from the
// activity-inducing signal at its volume and at the one before.
func Frame(dst, now, before []float64, sign int) {
	for v := range dst {
		dst[v] = max(float64(sign)*(now[v]-before[v]), 0)
	}
}

// Thresholds says which volumes are transients.
type Thresholds struct {
	// Percentile and 100 − Percentile of a voxel's surrogate innovations are the
	// bounds at or beyond which it is marked.
	Percentile float64
	// MinCluster is the size below which a 26-connected group of marks is dropped.
	MinCluster int
	// Fraction is the share of all voxels that must stay marked.
	Fraction float64
	// KeepFirst admits volume 0, whose innovation is a level and not a change.
	KeepFirst bool
}

// Needed returns the number of marks that make a transient.
func (th Thresholds) Needed(voxels int) int { return max(int(th.Fraction*float64(voxels)+1e-9), 1) }

// bounds returns each voxel's low and high percentile.
func (th Thresholds) bounds(innovations *mat.Dense) (low, high []float64) {
	volumes, voxels := innovations.Dims()
	low, high = make([]float64, voxels), make([]float64, voxels)
	column := make([]float64, volumes)
	for v := range voxels {
		slices.Sort(mat.Col(column, v, innovations))
		low[v], high[v] = percentile(column, th.Percentile), percentile(column, 100-th.Percentile)
	}
	return low, high
}

// transients lists the rises and then the falls of an activity-inducing signal.
// A voxel is never marked if it does not change, or if its bounds are equal: its
// surrogate was then cleared as noise, and any change at all would pass.
func (th Thresholds) transients(inducing *mat.Dense, low, high []float64, space *Space) []Transient {
	volumes, voxels := inducing.Dims()
	needed := th.Needed(voxels)
	marks, countMarks := make([]bool, voxels), th.markCounter(space)
	var found []Transient
	for _, sign := range []int{1, -1} {
		before := make([]float64, voxels)
		for t := range volumes {
			now := inducing.RawRowView(t)
			for v := range marks {
				change := now[v] - before[v]
				beyond := sign > 0 && change > 0 && change >= high[v] || sign < 0 && change < 0 && change <= low[v]
				marks[v] = beyond && low[v] < high[v]
			}
			if marked := countMarks(marks); marked >= needed && (t > 0 || th.KeepFirst) {
				found = append(found, Transient{Volume: t, Sign: sign, Marked: marked})
			}
			before = now
		}
	}
	return found
}

// markCounter returns a function that counts the marks in groups of at least
// MinCluster, or all of them without a space, and may clear them as it goes.
func (th Thresholds) markCounter(space *Space) func(marks []bool) int {
	if space == nil {
		return countTrue
	}
	locate := space.locator()
	var group []int
	return func(marks []bool) (total int) {
		for seed := range marks {
			if !marks[seed] {
				continue
			}
			marks[seed], group = false, append(group[:0], seed)
			for next := 0; next < len(group); next++ {
				at := space.coordinates(space.Voxels[group[next]])
				for step := range 27 {
					if v := locate([3]int{at[0] + step%3 - 1, at[1] + step/3%3 - 1, at[2] + step/9 - 1}); v >= 0 && marks[v] {
						marks[v], group = false, append(group, v)
					}
				}
			}
			if len(group) >= th.MinCluster {
				total += len(group)
			}
		}
		return total
	}
}

func countTrue(flags []bool) (n int) {
	for _, flag := range flags {
		if flag {
			n++
		}
	}
	return n
}
