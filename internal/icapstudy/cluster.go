package icapstudy

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/dataio"
	"github.com/fmri-net/fmri-net/internal/dataio/limit"
	"github.com/fmri-net/fmri-net/internal/dataio/output"
	"github.com/fmri-net/fmri-net/internal/icaps"
	"github.com/fmri-net/fmri-net/internal/report"
)

// Shared holds the options of Cluster that Regress must follow.
type Shared struct {
	Distance icaps.Distance `json:"distance"`
	Exclusion
}

// ClusterOptions governs Cluster. The tagged fields go into its record.
type ClusterOptions struct {
	Shared
	Range         [2]int          `json:"k"` // the least and the most K
	Criterion     string          `json:"choose_k"`
	Subsamples    int             `json:"subsamples"`
	Replicates    int             `json:"replicates"`
	MaxIterations int             `json:"max_iterations"`
	ZThreshold    float64         `json:"z_threshold"`
	MinCoverage   float64         `json:"min_coverage"` // percent
	Figures       []report.Format `json:"figures"`
	GroupColumn   string          `json:"group,omitempty"`

	Seed       uint64            `json:"-"`
	Memory     float64           `json:"-"` // bytes for frames
	Atlas      *dataio.Volume    `json:"-"`
	AtlasNames *dataio.Table     `json:"-"` // the names of the atlas's regions
	Groups     map[string]string `json:"-"` // by id
	Reference  *Maps             `json:"-"` // maps to compare with
}

// Parameters returns options in the form that a record holds them in.
func Parameters(options any) (parameters map[string]any, err error) {
	err = decode(options, &parameters)
	return parameters, err
}

// pooled is a frame's origin.
type pooled struct {
	scan *Scan
	icaps.Transient
}

// clusterStage is the state of Cluster.
type clusterStage struct {
	ClusterOptions
	Domain
	observer Observer
	folder   *output.Folder
	cohort   Cohort
	frames   []pooled
	pool     *icaps.Pool
	*icaps.Clustering
}

// Cluster finds the maps of a cohort, adds the files of that result to the
// folder, and returns its main table.
func Cluster(ctx context.Context, all Cohort, opts ClusterOptions, folder *output.Folder, observer Observer) (*output.Table, error) {
	s := &clusterStage{ClusterOptions: opts, observer: observer, folder: folder}
	if err := s.gather(all); err != nil {
		return nil, err
	}
	// What can fail does so before the long work.
	regions, err := s.readAtlas()
	if err == nil && opts.Reference != nil {
		_, _, err = opts.Reference.on(s.Domain, "the scans")
	}
	if err == nil {
		err = s.readFrames(ctx)
	}
	if err == nil {
		s.Clustering, err = s.choose(ctx)
	}
	if err != nil {
		return nil, err
	}
	if !s.Converged {
		observer.Warnf("k-means had not settled after %d iterations. Raise --max-iterations", opts.MaxIterations)
	}
	maps, err := s.pool.Means(s.Labels, s.K, true)
	if err != nil {
		return nil, err
	}
	z := icaps.ZMaps(maps)
	s.writeMaps(maps, z)
	s.writeRegions(z, regions)
	if err := s.writeComparisons(maps); err != nil {
		return nil, err
	}
	folder.Add("scans.tsv", output.TSV(opts.table(all)))
	folder.Add("frames.tsv", output.TSV(s.frameTable()))
	clusters := s.clusterTable()
	folder.Add("clusters.tsv", output.TSV(clusters))
	return clusters, folder.Err()
}

// gather decides which scans, columns and frames take part.
func (s *clusterStage) gather(all Cohort) (err error) {
	s.warn(all, s.observer)
	if s.cohort, err = s.apply(all); err != nil {
		return err
	}
	if s.Domain, err = s.cohort.common(); err != nil {
		return err
	}
	s.cohort.checkSettings(s.observer)
	s.warnOfNoise()
	largest := slices.MaxFunc(s.cohort, func(a, b *Scan) int { return len(a.Columns) - len(b.Columns) })
	if 10*len(s.Columns) < 8*len(largest.Columns) {
		s.observer.Warnf("the scans have only %d %s in common, and %s has %d. The maps cover only the common ones", len(s.Columns), s.unit(), largest.ID, len(largest.Columns))
	} else if len(s.Columns) < len(largest.Columns) {
		s.observer.Notef("the maps cover the %d %s that all scans have; %s has %d", len(s.Columns), s.unit(), largest.ID, len(largest.Columns))
	}
	for _, scan := range s.cohort {
		for _, at := range scan.Transients {
			s.frames = append(s.frames, pooled{scan, at})
		}
	}
	const remedy = "deconvolve with a larger --percentile or a smaller --min-fraction. The deconvolved scans are kept"
	switch usable := s.usableFrames(); {
	case len(s.frames) == 0:
		return errors.New("no scan has a significant frame, so there is nothing to cluster.\nCheck --tr and --mask, or " + remedy)
	case usable < s.Range[1]:
		return fmt.Errorf("the significant frames (%d) are too few for %d iCAPs.\nLower --k, add scans, or %s", len(s.frames), s.Range[1], remedy)
	case len(s.Columns) < s.Range[1]:
		return fmt.Errorf("%d %s are too few for %d iCAPs. Lower --k", len(s.Columns), s.unit(), s.Range[1])
	}
	return nil
}

// fewMarks is the number of marked regions that white noise reaches in about 2% of the volumes.
const fewMarks = 7

// warnOfNoise tells if noise may pass: it does if it is smooth in space, which the surrogate is not, or if regions are few.
func (s *clusterStage) warnOfNoise() {
	if _, transients := s.cohort.shares(); transients > 1 {
		s.observer.Warnf("the scans have %.3g significant frames a volume, of 2 possible, which noise alone can give.\nDeconvolve with a smaller --percentile or a larger --min-fraction", transients)
	}
	first := s.cohort[0]
	fraction, _ := first.parameters["min_fraction"].(float64)
	if needed := (icaps.Thresholds{Fraction: fraction}).Needed(len(first.Columns)); s.Grid == nil && needed < fewMarks {
		s.observer.Warnf("a frame is significant if %d of %d regions are marked, which noise often does.\nUse a finer atlas, or deconvolve with a --min-fraction that asks for %d", needed, len(first.Columns), fewMarks)
	}
}

func (s *clusterStage) readFrames(ctx context.Context) (err error) {
	frameBytes := 4 * float64(len(s.frames)) * float64(len(s.Columns))
	centreBytes := 12 * float64(s.Replicates) * float64(s.Range[1]) * float64(len(s.Columns)+len(s.frames))
	if err := s.observer.Reserve(min(frameBytes, s.Memory) + centreBytes); err != nil {
		return fmt.Errorf("%w.\nOr lower --memory or --replicates", err)
	}
	if frameBytes > s.Memory {
		s.observer.Notef("the frames take %s, so those beyond --memory are read from disk at each pass", limit.Size(frameBytes))
	}
	positions, widest := map[*Scan][]int{}, 0
	for _, scan := range s.cohort {
		positions[scan], widest = scan.positions(s.Domain), max(widest, len(scan.Columns))
	}
	scratches := sync.Pool{New: func() any { return new(make([]float64, 2*widest)) }}
	read := func(i int, dst []float32) error {
		scratch, origin := scratches.Get().(*[]float64), s.frames[i]
		defer scratches.Put(scratch)
		frame, err := origin.scan.frame(origin.Transient, *scratch)
		gather(dst, frame, positions[origin.scan])
		return err
	}
	s.pool, err = icaps.NewPool(ctx, len(s.frames), len(s.Columns), read, s.Distance, s.Memory)
	return err
}

func (s *clusterStage) writeMaps(maps, z *mat.Dense) {
	s.folder.Add("maps.npy", s.array(maps))
	s.addMaps(s.folder, "maps", maps)
	s.addMaps(s.folder, "maps_z", z)
	if s.Grid == nil {
		addFigure(s.folder, "maps", s.Figures, func() *report.Figure { return report.RegionMapsFigure(s.spreadRows(z)) })
		return
	}
	s.folder.Add(maskFile, s.Mask())
	addFigure(s.folder, "maps", s.Figures, func() *report.Figure {
		return report.MontageFigure(s.spreadRows(z), s.Grid.Size, s.Grid.Affine(), s.Grid.Placed())
	})
}

func (s *clusterStage) frameTable() *output.Table {
	table := &output.Table{Columns: []string{"id", "volume", "sign", "icap"}}
	for i, frame := range s.frames {
		table.Rows = append(table.Rows, []any{frame.scan.ID, frame.scan.FirstVolume + frame.Volume, frame.Sign, int(s.Labels[i]) + 1})
	}
	return table
}

func (s *clusterStage) clusterTable() *output.Table {
	table := &output.Table{Columns: []string{"icap", "frames", "frames_percent", "rises", "subjects"}}
	for k := range s.K {
		frames, rises, subjects := 0, 0, map[string]bool{}
		for i, frame := range s.frames {
			if int(s.Labels[i]) == k {
				frames, rises, subjects[frame.scan.Subject] = frames+1, rises+max(frame.Sign, 0), true
			}
		}
		table.Rows = append(table.Rows, []any{k + 1, frames, percent(frames, len(s.frames)), rises, len(subjects)})
	}
	return table
}

// percent is NaN for 0 of 0.
func percent(part, whole int) float64 { return 100 * float64(part) / float64(whole) }

func addFigure(folder *output.Folder, name string, formats []report.Format, draw func() *report.Figure) {
	for _, format := range formats {
		folder.Add(name+"."+string(format), func(w io.Writer) error { return draw().Write(w, format) })
	}
}
