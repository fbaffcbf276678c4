package icaps

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/parallel"
)

// driftOrder returns the last k for which cos(πk(2t+1)/2T) counts as drift. A
// cut-off of 0 leaves only the mean.
func driftOrder(volumes int, tr, cutoff float64) int {
	if cutoff == 0 {
		return 0
	}
	return int(min(math.Round(2*float64(volumes)*tr/cutoff), float64(volumes)))
}

// normalize projects the cosines 0 … order out of each series and divides it by
// its SD, in place. A series of which only rounding errors are left becomes 0.
func normalize(series *mat.Dense, order int) {
	volumes, voxels := series.Dims()
	before := columnSquares(series)
	cosine, loadings := make([]float64, volumes), make([]float64, voxels)
	for k := range order + 1 {
		for t := range cosine {
			cosine[t] = math.Cos(math.Pi * float64(k*(2*t+1)) / float64(2*volumes))
		}
		floats.Scale(1/floats.Norm(cosine, 2), cosine)
		clear(loadings)
		for t, c := range cosine {
			floats.AddScaled(loadings, c, series.RawRowView(t))
		}
		for t, c := range cosine {
			floats.AddScaled(series.RawRowView(t), -c, loadings)
		}
	}
	scales := make([]float64, voxels)
	for v, squares := range columnSquares(series) {
		if squares > 1e-24*before[v] {
			scales[v] = math.Sqrt(float64(volumes-1) / squares)
		}
	}
	for t := range volumes {
		floats.Mul(series.RawRowView(t), scales)
	}
}

func columnSquares(series *mat.Dense) []float64 {
	volumes, voxels := series.Dims()
	squares := make([]float64, voxels)
	for t := range volumes {
		for v, x := range series.RawRowView(t) {
			squares[v] += x * x
		}
	}
	return squares
}

// outlierRatio is how many times the median volume's sum of squares makes an
// outlier. From about there on, one volume shortens the durations of its scan.
const outlierRatio = 8

// outlyingVolumes lists the outliers of normalised series, the largest first.
func outlyingVolumes(series *mat.Dense) (outliers []int) {
	squares := make([]float64, series.RawMatrix().Rows)
	for t := range squares {
		squares[t] = floats.Dot(series.RawRowView(t), series.RawRowView(t))
	}
	usual := median(slices.Clone(squares))
	for t, sum := range squares {
		if sum > outlierRatio*usual {
			outliers = append(outliers, t)
		}
	}
	slices.SortStableFunc(outliers, func(a, b int) int { return cmp.Compare(squares[b], squares[a]) })
	return outliers
}

// surrogate returns series with the same Fourier magnitudes and independent
// uniform phases (Theiler et al. 1992).
func surrogate(ctx context.Context, series *mat.Dense, seed uint64) (*mat.Dense, error) {
	volumes, voxels := series.Dims()
	type workspace struct {
		fft      *fourier.FFT
		column   []float64
		spectrum []complex128
	}
	newWorkspace := func() workspace {
		return workspace{fourier.NewFFT(volumes), make([]float64, volumes), make([]complex128, volumes/2+1)}
	}
	shuffled := mat.NewDense(volumes, voxels, nil)
	return shuffled, parallel.ForWith(ctx, voxels, newWorkspace, func(w workspace, v int) error {
		random := parallel.Stream(seed, "surrogate", v)
		for k, coefficient := range w.fft.Coefficients(w.spectrum, mat.Col(w.column, v, series)) {
			phase := 2 * math.Pi * random.Float64()
			switch 2 * k {
			case 0:
				phase = 0
			case volumes:
				phase = math.Pi * float64(random.IntN(2))
			}
			w.spectrum[k] = cmplx.Rect(cmplx.Abs(coefficient)/float64(volumes), phase)
		}
		shuffled.SetCol(v, w.fft.Sequence(w.column, w.spectrum))
		return nil
	})
}
