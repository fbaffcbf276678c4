package icaps

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/kernel"
)

// Options governs Deconvolve.
type Options struct {
	TR     float64 // seconds
	HRF    HRF
	Cutoff float64 // drifts with a longer period, in seconds, are removed; 0 removes only the mean
	// SpatialWeight is μ. At 0, or without a Space, there is no spatial term.
	SpatialWeight float64
	// GrayMatter holds a probability for each place of the grid, and selects the
	// weighted form of the spatial term. If nil, the graph form is used.
	GrayMatter []float64
	Precision  Precision
	Thresholds
	Seed uint64
	// OnPass, if set, is called after each round of total activation.
	OnPass func()
	// OnOutliers, if set, is called with any volumes that dwarf the others: from 0, the largest first.
	OnOutliers func(volumes []int)
}

// Precision says in what arithmetic the solvers take their steps. The weighted
// form of the spatial term is always in double precision.
type Precision string

// The precisions.
const (
	BySize Precision = "auto" // Single for a mask of more than largeMask voxels
	Single Precision = "single"
	Double Precision = "double"
)

// For returns Single or Double. The space is nil for regions.
func (p Precision) For(space *Space) Precision {
	if p == Single || p == BySize && space != nil && len(space.Voxels) > largeMask {
		return Single
	}
	return Double
}

// Defaults returns the default options for volumes, which lack a TR. They are
// those of the authors' toolbox, but for its spatial weight of 6.
func Defaults() Options {
	return Options{
		HRF: Balloon, Cutoff: 128, SpatialWeight: 1, Precision: BySize,
		Thresholds: Thresholds{Percentile: 5, MinCluster: 6, Fraction: 0.05},
	}
}

// RegionPercentile is the default for regions. No filter removes their scattered
// marks, so at 5 chance alone would mark the 5% that make a transient.
const RegionPercentile = 1

// MinVolumes is the number of volumes that a run needs beyond its drift terms.
const MinVolumes = 10

// ShortRunError reports a run that detrending would leave too little of.
type ShortRunError struct{ Volumes, DriftTerms int }

func (e *ShortRunError) Error() string {
	return fmt.Sprintf("%d volumes are too few: total activation needs %d besides the %d that detrending uses up", e.Volumes, MinVolumes, e.DriftTerms)
}

// Run is one deconvolved run.
type Run struct {
	Inducing   *mat.Dense  // U = HX, time × voxels; its steps are the innovations
	Transients []Transient // the rises and then the falls, each in order of time
}

// Deconvolve detrends and scales the series in place, applies total activation
// to them and to a surrogate, and finds the transients. The series are finite.
// The space is nil for regions. A series that scrubbing or detrending leaves flat
// gives 0, and takes no part in its neighbours' smoothing or in the thresholds.
func Deconvolve(ctx context.Context, series *mat.Dense, space *Space, opts Options) (*Run, error) {
	op, err := newOperator(opts.HRF, opts.TR)
	if err != nil {
		return nil, err
	}
	volumes, _ := series.Dims()
	order := driftOrder(volumes, opts.TR, opts.Cutoff)
	if volumes-order-1 < MinVolumes {
		return nil, &ShortRunError{Volumes: volumes, DriftTerms: order + 1}
	}
	normalize(series, order)
	if outliers := outlyingVolumes(series); outliers != nil && opts.OnOutliers != nil {
		opts.OnOutliers(outliers)
	}
	var live []int
	for v, squares := range columnSquares(series) {
		if squares > 0 {
			live = append(live, v)
		}
	}
	switch len(live) {
	case 0:
		return &Run{Inducing: series}, nil
	case series.RawMatrix().Cols:
		return deconvolve(ctx, series, space, op, opts)
	}
	return deconvolveSome(ctx, series, live, space, op, opts)
}

// deconvolveSome deconvolves the given columns as if there were no others, and
// puts their result in their place.
func deconvolveSome(ctx context.Context, series *mat.Dense, columns []int, space *Space, op *operator, opts Options) (*Run, error) {
	volumes, _ := series.Dims()
	some, column := mat.NewDense(volumes, len(columns), nil), make([]float64, volumes)
	for j, v := range columns {
		some.SetCol(j, mat.Col(column, v, series))
	}
	if space != nil {
		places := make([]int, len(columns))
		for j, v := range columns {
			places[j] = space.Voxels[v]
		}
		space = &Space{Dims: space.Dims, Voxels: places}
	}
	run, err := deconvolve(ctx, some, space, op, opts)
	if err != nil {
		return nil, err
	}
	for j, v := range columns {
		series.SetCol(v, mat.Col(column, j, run.Inducing))
	}
	run.Inducing = series
	return run, nil
}

// deconvolve takes normalised series.
func deconvolve(ctx context.Context, series *mat.Dense, space *Space, op *operator, opts Options) (*Run, error) {
	m := model{op: op, problem: opts.spatialProblem(space), single: opts.Precision.For(space) == Single}
	null, err := surrogate(ctx, series, opts.Seed)
	if err != nil {
		return nil, err
	}
	if null, err = m.totalActivation(ctx, null, opts.OnPass); err != nil {
		return nil, err
	}
	filterColumns(&op.innovation, null)
	low, high := opts.bounds(null)

	signal, err := m.totalActivation(ctx, series, opts.OnPass)
	if err != nil {
		return nil, err
	}
	filterColumns(&op.inducing, signal)
	return &Run{Inducing: signal, Transients: opts.transients(signal, low, high, space)}, nil
}

// Passes returns how often Deconvolve calls OnPass, at most.
func (o Options) Passes(space *Space) int {
	if space == nil || o.SpatialWeight == 0 {
		return 2
	}
	return 2 * rounds
}

// Memory returns the bytes that Deconvolve needs, the series included.
func Memory(volumes, voxels, threads int) float64 {
	const copies, spatialLines = 6, 9
	return 8 * float64(voxels) * float64(copies*volumes+spatialLines*kernel.Width*min(threads, blocks(volumes, kernel.Width)))
}

func (o Options) spatialProblem(space *Space) *spatialProblem {
	switch {
	case space == nil || o.SpatialWeight == 0:
		return nil
	case o.GrayMatter != nil:
		return weightedProblem(space, o.GrayMatter, o.SpatialWeight)
	}
	return graphProblem(space, o.SpatialWeight)
}
