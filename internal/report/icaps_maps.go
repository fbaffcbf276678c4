package report

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

var zScale = Scale{Label: "z", Min: -4, Max: 4, Diverging: true}

// RegionMapsFigure shows z-maps (maps × regions) as rows.
func RegionMapsFigure(z *mat.Dense) *Figure {
	k, _ := z.Dims()
	panel := HeatMap("", "region", "", z, zScale)
	panel.Y.Tick.Marker = icapTicks(k, 1)
	return &Figure{Title: "iCAPs", Width: 9 * vg.Inch, Rows: []Row{{Panels: []*Panel{panel}, Height: vg.Length(1+0.22*float64(k)) * vg.Inch}}}
}

// icapTicks names the middle of each of k strips of so many rows.
func icapTicks(k, rows int) (ticks plot.ConstantTicks) {
	for m := range k {
		ticks = append(ticks, plot.Tick{Value: (float64(m)+0.5)*float64(rows) + 0.5, Label: fmt.Sprintf("iCAP %d", m+1)})
	}
	return ticks
}

// MontageFigure shows a row of axial slices for each z-map (maps × all voxels of
// the grid, NaN outside the mask). placed says whether the affine can be trusted.
func MontageFigure(z *mat.Dense, size [3]int, affine [3][4]float64, placed bool) *Figure {
	const mostSlices, width = 8, 9 * vg.Inch
	k, _ := z.Dims()
	axes := orient(size, affine)
	cropToMask(&axes, z.RawRowView(0))
	across, down, slices := axes[0].count+1, axes[1].count+1, min(mostSlices, axes[2].count)
	level := func(slice int) int { return (2*slice + 1) * axes[2].count / (2 * slices) }
	montage := mat.NewDense(k*down+1, slices*across+1, nil)
	montage.Apply(func(row, column int, _ float64) float64 {
		if row%down == 0 || column%across == 0 {
			return math.NaN()
		}
		return z.At(row/down, axes[0].offset(column%across-1)+axes[1].offset(down-1-row%down)+axes[2].offset(level(column/across)))
	}, montage)
	panel := HeatMap("", "", "", montage, zScale)
	var heights plot.ConstantTicks
	for slice := range slices {
		centre := axes[0].offset(axes[0].count/2) + axes[1].offset(axes[1].count/2) + axes[2].offset(level(slice))
		heights = append(heights, plot.Tick{Value: (float64(slice)+0.5)*float64(across) + 1, Label: fmt.Sprintf("%d mm", height(centre, size, affine))})
	}
	if panel.X.Tick.Marker, panel.X.Tick.Length = heights, 0; !placed {
		panel.HideX()
	}
	panel.Y.Tick.Marker, panel.Y.Tick.Length = icapTicks(k, down), 0

	const margins = 1.3 * vg.Inch // the labels and the colour bar
	aspect := vg.Length(float64(down) * axes[1].spacing / (float64(across) * axes[0].spacing))
	sliceWidth := min((width-margins)/vg.Length(slices), 1.5*vg.Inch/max(aspect, 1))
	figure := &Figure{
		Title: "iCAPs", Width: max(margins+sliceWidth*vg.Length(slices), 2.8*vg.Inch),
		Rows:    []Row{{Panels: []*Panel{panel}, Height: max(sliceWidth*aspect*vg.Length(k), vg.Inch)}},
		Caption: "Axial slices; front is up, left is left.",
	}
	if !placed {
		figure.Caption = "The header does not say where left and front are."
	}
	return figure
}

// height returns the z of a place of the grid, in whole millimetres.
func height(place int, size [3]int, affine [3][4]float64) int {
	i, j, k := place%size[0], place/size[0]%size[1], place/size[0]/size[1]
	z := affine[2]
	return int(math.Round(z[0]*float64(i) + z[1]*float64(j) + z[2]*float64(k) + z[3]))
}

// gridAxis walks one axis of a grid in a direction of space.
type gridAxis struct {
	stride, first, step, count int
	spacing                    float64
}

func (a gridAxis) offset(i int) int { return (a.first + i*a.step) * a.stride }

// orient returns the axes of the grid that run most nearly rightward, forward and upward.
func orient(size [3]int, affine [3][4]float64) (axes [3]gridAxis) {
	strides, taken := [3]int{1, size[0], size[0] * size[1]}, [3]bool{}
	for direction := 2; direction >= 0; direction-- {
		best := -1
		for axis := range 3 {
			if !taken[axis] && (best < 0 || math.Abs(affine[direction][axis]) > math.Abs(affine[direction][best])) {
				best = axis
			}
		}
		taken[best] = true
		a := gridAxis{stride: strides[best], step: 1, count: size[best], spacing: math.Hypot(math.Hypot(affine[0][best], affine[1][best]), affine[2][best])}
		if affine[direction][best] < 0 {
			a.first, a.step = size[best]-1, -1
		}
		if !(a.spacing > 0) {
			a.spacing = 1
		}
		axes[direction] = a
	}
	return axes
}

// cropToMask shortens the axes to the box that holds the values that are not NaN.
func cropToMask(axes *[3]gridAxis, values []float64) {
	for direction, a := range axes {
		low, high := a.count, -1
		for place, value := range values {
			if i := (place/a.stride%a.count - a.first) * a.step; !math.IsNaN(value) {
				low, high = min(low, i), max(high, i)
			}
		}
		if low <= high {
			axes[direction].first, axes[direction].count = a.first+low*a.step, high-low+1
		}
	}
}
