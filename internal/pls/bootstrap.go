package pls

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/parallel"
)

// The bootstrap makes two passes, so that it never holds the saliences of all
// samples and all columns. The first pass finds each sample's aligned U° and the
// small matrix T for which its aligned V° is R°ᵀT. The second builds V° for a
// block of columns in all samples, and summarises it. It takes R° from the first
// pass if that is small enough to keep, and else computes R°ᵀT = X°ᵀ(aT) anew.

// mostKept is the most values of R° that are kept between the passes: 256 MiB.
const mostKept = 1 << 25

// worthKeeping depends on the sizes alone, because the two ways round differently.
// With few subjects for each row of R, the product with X is the cheaper.
func worthKeeping(subjects, xColumns, yRows, bootstraps int) bool {
	return bootstraps <= mostKept/max(xColumns*yRows, 1) && 3*yRows <= subjects
}

func (p *problem) keepsR() bool { return !p.keepNothing && worthKeeping(p.n, p.p, p.k, p.Bootstraps) }

// fitted is what the first pass leaves of some samples.
type fitted struct {
	samples span
	// The fields of chunk are aT unless R° is kept, and then the contrasts of the X
	// scores if the loadings are wanted. Without any, it is nil.
	chunk *chunk
	// If R° is kept, r holds R°ᵀ in K fields, and row k of transforms column k of T.
	r, transforms *mat.Dense
}

// draws holds a row for each variable and component, and a column for each bootstrap sample.
type draws struct{ saliences, loadings mat.Dense }

func (p *problem) bootstrap(ctx context.Context, r *Result) error {
	if p.Bootstraps == 0 {
		return nil
	}
	if p.Bootstraps == 1 {
		return errors.New("one bootstrap sample has no spread")
	}
	l := len(r.Singular)
	var y draws
	resize(&y.saliences, p.k*l, p.Bootstraps)
	resize(&y.loadings, p.k*l, p.Bootstraps)
	spans := cut(p.Bootstraps, chunkSize)
	fits := make([]fitted, len(spans))
	err := parallel.ForWith(ctx, len(spans), p.newWorkspace, func(w *workspace, c int) error {
		defer p.advance(float64(spans[c].len()) / 2)
		fits[c].samples = spans[c]
		return p.fit(ctx, w, &fits[c], r, &y)
	})
	if err != nil {
		return err
	}
	r.Y.SalienceSpread, r.Y.LoadingSpread = newSpread(p.k, l), newSpread(p.k, l)
	r.Y.SalienceSpread.fill(0, &y.saliences, new(mat.Dense))
	r.Y.LoadingSpread.fill(0, &y.loadings, new(mat.Dense))
	return p.spreadX(ctx, &r.X, fits)
}

// fit decomposes and aligns some samples, and notes their side of Y.
func (p *problem) fit(ctx context.Context, w *workspace, fit *fitted, r *Result, y *draws) error {
	resamples, l := w.resamples[:fit.samples.len()], len(r.Singular)
	for i := range resamples {
		p.setResample(&resamples[i], p.bootstrapCounts(fit.samples.from+i), p.y)
	}
	c := p.load(&w.chunk, w, resamples)
	sums, err := p.project(ctx, w, c, r.X.Saliences)
	if err != nil {
		return err
	}
	if p.keepsR() {
		fit.r, fit.transforms = sums.whole, mat.NewDense(l, p.k*c.size, nil)
	}
	for i := range resamples {
		sample := &resamples[i]
		f, err := sums.factorize(c, i)
		if err != nil {
			return err
		}
		u, transform, err := p.align(f.first(l), c.take(sums.vr, i), r)
		if err != nil {
			return err
		}
		y.saliences.SetCol(fit.samples.from+i, u.RawMatrix().Data)
		y.loadings.SetCol(fit.samples.from+i, p.correlateY(&sample.y, p.yScores(&w.scores, &sample.y, u), sample.counts).RawMatrix().Data)
		if fit.r != nil {
			c.put(fit.transforms, i, transform.T())
		} else {
			assign(&sample.a, p.yScores(&w.scores, &sample.a, transform))
		}
		if p.XLoadingSpread {
			xContrasts := contrasts(product(p.centre(c.take(sums.xr, i), sample.counts), transform), sample.counts)
			if fit.r != nil {
				assign(&sample.a, xContrasts)
			} else {
				resize(&sample.a, p.n, 2*l).Augment(&w.scores, xContrasts)
			}
		}
	}
	if fit.r == nil || p.XLoadingSpread {
		fit.chunk = p.load(new(chunk), w, resamples)
	}
	return nil
}

// centre gives a product X°M the centring that X° has in a sample, and returns it.
func (p *problem) centre(m *mat.Dense, counts []float64) *mat.Dense {
	for _, scope := range p.scopes {
		mean, _ := moments(scope.rowsOf(m), counts[scope.from:scope.to], p.Normalization.centres())
		for i := scope.from; i < scope.to; i++ {
			floats.Sub(m.RawRowView(i), mean)
		}
	}
	return m
}

// align returns a sample's aligned U°, and T, given VᵀR°ᵀ. A component that the
// sample lacks has U° = V° = 0, for only rounding would choose its direction.
func (p *problem) align(f factors, vr *mat.Dense, observed *Result) (u, transform *mat.Dense, err error) {
	inverted := reciprocals(f.s)
	for k := range inverted {
		if inverted[k] == 0 {
			f.u.SetCol(k, make([]float64, p.k))
		}
	}
	toV := scaleColumns(mat.DenseCopyOf(f.u), inverted) // V° = R°ᵀ·toV
	overlap := product(vr, toV)                         // VᵀV°
	if p.Alignment != Mode1 && p.Alignment != Mode2 {
		signs := make([]float64, len(f.s))
		for k := range signs {
			signs[k] = math.Copysign(1, overlap.At(k, k))
		}
		return scaleColumns(f.u, signs), scaleColumns(toV, signs), nil
	}
	rotation, err := procrustes(product(observed.Y.Saliences.T(), f.u))
	if err != nil {
		return nil, nil, err
	}
	if p.Alignment == Mode1 {
		scaleColumns(rotation, reciprocals(observed.Singular))
		transform = product(f.u, rotation)
		return product(scaleColumns(f.u, f.s), rotation), transform, nil
	}
	ofV, err := procrustes(overlap)
	if err != nil {
		return nil, nil, err
	}
	rotation.Add(rotation, ofV)
	rotation.Scale(0.5, rotation)
	return product(f.u, rotation), product(toV, rotation), nil
}

func reciprocals(singular []float64) []float64 {
	inverted := make([]float64, len(singular))
	for k, s := range singular {
		if s > 0 && s >= negligible*singular[0] {
			inverted[k] = 1 / s
		}
	}
	return inverted
}
