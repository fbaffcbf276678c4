// Package pls relates brain to behaviour by partial least squares correlation
// (Krishnan et al. 2011), and condenses behavioural tests into domain scores.
//
// X is subjects × P and Y is subjects × B. With G groups, R stacks the blocks
// Y_gᵀX_g of the normalised data into K = G·B rows, and R = U·diag(s)·Vᵀ.
package pls

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// The usual numbers of resamples.
const (
	DefaultPermutations = 1000
	DefaultBootstraps   = 500
)

// MinGroupSize is the fewest subjects in a group, beyond one for each covariate.
const MinGroupSize = 3

// Normalization says how columns are scaled.
type Normalization string

// The normalisations, with their numbers in myPLS. The SD divides by n−1.
const (
	ZScoreWithin Normalization = "zscore-within" // 2
	ZScore       Normalization = "zscore"        // 1
	RMSWithin    Normalization = "rms-within"    // 4: divided by the root mean square, not centred
	RMS          Normalization = "rms"           // 3
	Raw          Normalization = "none"          // 0
)

func (n Normalization) centres() bool { return n == ZScore || n == ZScoreWithin }
func (n Normalization) within() bool  { return n == ZScoreWithin || n == RMSWithin }

// Weighting says how much each group counts in R.
type Weighting string

// The weightings.
const (
	BySize Weighting = "size"  // blocks are sums, as in myPLS
	Equal  Weighting = "equal" // blocks are divided by n_g−1, as in pyls
)

// Statistic says what a permutation is compared with s_k by.
type Statistic string

// The statistics. Rotated is far too liberal, and serves to reproduce myPLS.
const (
	Plain   Statistic = "plain"   // its own singular value s*_k
	Rotated Statistic = "rotated" // the length of column k of U*·diag(s*), turned towards U
)

// Alignment says how the saliences of a bootstrap sample are matched to the observed ones.
type Alignment string

// The alignments. Mode1 and Mode2 are the Procrustes modes of myPLS.
const (
	Sign  Alignment = "sign"
	Mode1 Alignment = "mode1"
	Mode2 Alignment = "mode2"
)

// Data holds one row per subject, without missing values.
type Data struct {
	X, Y *mat.Dense
	// SpareX allows X to be overwritten once it has passed all checks, which can halve
	// the memory. Nothing else is changed.
	SpareX bool
	// Groups numbers each subject's group from 0. Nil means one group.
	Groups []int
	// Covariates, if not nil, are regressed out of X and Y within each group.
	Covariates *mat.Dense
}

// Options governs Analyze. The first constant of each kind is the default.
type Options struct {
	Normalization Normalization
	Weighting     Weighting
	Statistic     Statistic
	Alignment     Alignment

	Permutations, Bootstraps, Splits int
	// PermutationRows and BootstrapRows replace the random draws and their
	// counts. In each, row i of the resample is row [i] of the data.
	PermutationRows, BootstrapRows [][]int

	// XLoadingSpread also bootstraps the loadings of X, which doubles the work.
	XLoadingSpread bool

	Seed uint64
	// Progress, if set, is called from any thread with each share of the work that is done.
	Progress func(share float64)

	keepNothing bool // lets a test take the way of a large X with a small one
}

// Result has one column, or one element, for each of the L components.
type Result struct {
	Singular, Explained []float64
	P                   []float64  // NaN without permutations
	Null                *mat.Dense // permutations × L; nil without permutations

	X, Y             Side
	XScores, YScores *mat.Dense // subjects × L

	Splits *Stability // nil without splits
}

// Side describes the variables of X (P rows) or of Y (K rows, group after group).
type Side struct {
	Saliences     *mat.Dense // V or U
	Loadings      *mat.Dense // correlations with the scores of this side
	CrossLoadings *mat.Dense // correlations with the scores of the other side

	SalienceSpread, LoadingSpread *Spread // nil if not bootstrapped
}

// ErrNoCovariance means that R is zero.
var ErrNoCovariance = errors.New("the two tables do not covary at all")

// ConstantError lists columns that do not vary, or that the covariates explain in full.
type ConstantError struct {
	InY     bool
	Columns []int
	Group   int // -1 if they are constant over everyone
}

func (e *ConstantError) Error() string { return fmt.Sprintf("columns %v are constant", e.Columns) }

// SmallGroupError reports a group with too few subjects.
type SmallGroupError struct{ Group, Size, Needed int }

func (e *SmallGroupError) Error() string {
	return fmt.Sprintf("group %d has %d subjects and needs %d", e.Group, e.Size, e.Needed)
}

// ResampleError reports a faulty line of PermutationRows or BootstrapRows.
type ResampleError struct {
	Bootstrap bool
	Index     int
	Fault     string
}

func (e *ResampleError) Error() string { return fmt.Sprintf("resample %d %s", e.Index+1, e.Fault) }

// Analyze decomposes R, tests its singular values by permuting Y within groups,
// and bootstraps the saliences and loadings.
func Analyze(ctx context.Context, data Data, opts Options) (*Result, error) {
	p, err := newProblem(data, opts)
	if err != nil {
		return nil, err
	}
	result, err := p.observe(ctx)
	if err != nil {
		return nil, err
	}
	for _, step := range []func(context.Context, *Result) error{p.permute, p.bootstrap, p.split} {
		if err := step(ctx, result); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// Bytes estimates the peak memory of Analyze, its data included.
func Bytes(subjects, xColumns, yRows, threads int, opts Options) float64 {
	n, p, k := float64(subjects), float64(xColumns), float64(yRows)
	l := min(k, p)
	samples := max(opts.Bootstraps, len(opts.BootstrapRows))
	boots := float64(samples)
	perms := float64(max(opts.Permutations, len(opts.PermutationRows)))
	shared := 2*n*p + 2*n*min(n, p) + 14*(p+k)*l + perms*l + boots*(2*k*l+2*n*l+3*n)
	if worthKeeping(subjects, xColumns, yRows, samples) {
		shared += boots * k * p
	}
	perThread := chunkSize*k*(2*n+6*blockSize+2*l) + 2*blockSize*l*boots
	return 8 * (shared + float64(threads)*perThread)
}
