package main

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/fmri-net/fmri-net/internal/clean"
	"github.com/fmri-net/fmri-net/internal/cli"
	"github.com/fmri-net/fmri-net/internal/dataio"
	"github.com/fmri-net/fmri-net/internal/dataio/companion"
	"github.com/fmri-net/fmri-net/internal/dataio/output"
	"github.com/fmri-net/fmri-net/internal/icaps"
	"github.com/fmri-net/fmri-net/internal/icapstudy"
	"github.com/fmri-net/fmri-net/internal/study"
)

// shortTR is the least TR, in seconds, at which planted networks are known to be found.
const shortTR = 1.5

func deconvolveCommand(app *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "deconvolve INPUT... -o DIR",
		Short: "Total activation and significant frames of each scan",
		Long: `The first stage of icaps: total activation and the significant frames of each
scan, stored in DIR/scans/ID. Many jobs may write into one DIR at once, and a
scan that is finished and unchanged is skipped.

It prints each scan's share of scrubbed volumes and of significant frames.`,
		Example: smallBold + `  fmri-net icaps deconvolve bold/sub-01_bold.nii.gz --mask bold/mask.nii.gz -o icaps`,
	}
	d := addDeconvolveFlags(app, cmd)
	cmd.RunE = app.Action(func(ctx context.Context, args []string) error {
		if err := d.check(); err != nil {
			return err
		}
		cohort, failed := d.run(ctx, args)
		if len(cohort) == 0 {
			return failed
		}
		return cmp.Or(failed, app.Print(cohort.Table()))
	})
	return cmd
}

// The forms of the spatial term.
const (
	graphForm    = "graph"
	weightedForm = "weighted"
)

type deconvolveFlags struct {
	icaps.Options
	app     *cli.App
	cmd     *cobra.Command
	batch   *cli.Batch
	reading *cli.Reading
	dir     string

	mask, lesion, fd           *cli.FileFlag
	maskThreshold, fdThreshold float64
	lesionOptional             bool
	motionFormat               clean.MotionFormat
	spatial                    string
}

func addDeconvolveFlags(app *cli.App, cmd *cobra.Command) *deconvolveFlags {
	d := &deconvolveFlags{Options: icaps.Defaults(), app: app, cmd: cmd, batch: app.NewBatch(cmd, cli.NoOutput), spatial: graphForm}
	cmd.Flags().VarP(cli.Text(&d.dir, "DIR"), "output", "o", "the folder of the whole cohort")
	share, flags := cli.Range{Low: 0, High: 1}, cli.Section(cmd, "Voxels and volumes")
	d.mask = d.batch.CommonFile(flags, "mask", "a mask or grey-matter probability; may hold {id}, {dir} or {subject} (default: the bright voxels)")
	flags.Var(cli.Number(&d.maskThreshold, 0.3, cli.Range{Low: 0, High: 1e6}), "mask-threshold", "use the voxels at which --mask is above this")
	d.lesion = d.batch.ScanFile(flags, "lesion", "leave out the voxels at which this image is above 0")
	flags.Bool(&d.lesionOptional, "lesion-optional", "a scan whose --lesion file does not exist has no lesion")
	d.fd = d.batch.ScanFile(flags, "fd", "scrub by this framewise displacement: one column, a confounds table or motion parameters")
	flags.Var(cli.Number(&d.fdThreshold, study.DefaultFDThreshold, cli.Range{Low: 0, High: 1000}), "fd-threshold", "scrub volumes above so many millimetres")
	flags.Var(cli.Choice(&d.motionFormat, clean.FSL, clean.SPM, clean.AFNI), "motion-format", "the program that wrote motion parameters without a header")
	flags.Var(cli.Number(&d.Cutoff, d.Cutoff, cli.Range{Low: 0, High: 1e6}), "high-pass", "remove drifts with a longer period, in seconds; 0 removes only the mean")

	flags = cli.Section(cmd, "Total activation")
	flags.Var(cli.Choice(&d.HRF, icaps.Balloon, icaps.SPM), "hrf", "the haemodynamic model")
	flags.Var(cli.Number(&d.SpatialWeight, d.SpatialWeight, cli.Range{Low: 0, High: 1000}), "spatial-weight", "weight of the spatial term; 0 leaves it out, and the toolbox has 6")
	flags.Var(cli.Choice(&d.spatial, graphForm, weightedForm), "spatial", "smooth within the mask, or weigh edges by the probabilities in --mask")
	flags.Var(cli.Choice(&d.Precision, icaps.BySize, icaps.Single, icaps.Double), "precision", "of the solvers; single never stops early, and auto is single above 10,000 voxels")
	flags.Var(cli.Number(&d.Percentile, d.Percentile, cli.Range{Low: 0, High: 50}), "percentile", "mark changes beyond this percentile of the surrogate's; for regions the default is 1")
	flags.Var(cli.Count(&d.MinCluster, d.MinCluster, 1), "min-cluster", "drop groups of fewer marked voxels")
	flags.Var(cli.Number(&d.Fraction, d.Fraction, share), "min-fraction", "share of marked voxels that makes a frame significant")
	flags.Bool(&d.KeepFirst, "keep-first", "let the first volume be significant, as the toolbox does")
	d.reading = cli.SeriesFlags(cmd)
	return d
}

func (d *deconvolveFlags) check() error {
	if d.dir == "" || d.dir == "-" || strings.Contains(d.dir, "{id}") {
		return cli.Usagef("name one folder for the whole cohort with -o DIR")
	}
	if d.spatial == weightedForm && !d.mask.Given() {
		return cli.Usagef("--spatial weighted needs grey-matter probabilities in --mask")
	}
	return cmp.Or(d.reading.Check(),
		cli.Needs(d.cmd, d.mask.Given(), "--mask", "mask-threshold"),
		cli.Needs(d.cmd, d.lesion.Given(), "--lesion", "lesion-optional"),
		cli.Needs(d.cmd, d.fd.Given(), "--fd", "fd-threshold", "motion-format", "max-scrubbed"))
}

// run deconvolves the inputs, and returns those that did not fail.
func (d *deconvolveFlags) run(ctx context.Context, paths []string) (icapstudy.Cohort, error) {
	var mu sync.Mutex
	var dirs []string
	failed := d.batch.Run(ctx, paths, func(ctx context.Context, job *cli.Job) error {
		dir := filepath.Join(d.dir, icapstudy.ScansFolder, job.ID)
		if err := d.deconvolve(ctx, job, dir); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		dirs = append(dirs, dir)
		return nil
	})
	if dirs == nil {
		return nil, failed
	}
	output.Tidy(d.dir)
	output.Tidy(filepath.Join(d.dir, icapstudy.ScansFolder))
	cohort, err := icapstudy.OpenCohort(ctx, dirs)
	return cohort, cmp.Or(err, failed)
}

// scanInput is a scan that is ready for total activation.
type scanInput struct {
	icapstudy.Scan
	series   *mat.Dense
	timeline companion.Timeline
	options  icaps.Options
}

func (d *deconvolveFlags) deconvolve(ctx context.Context, job *cli.Job, dir string) error {
	in, err := d.read(job)
	if err == nil {
		err = d.scrub(job, in)
	}
	if err != nil {
		return err
	}
	opts := in.options
	opts.TR, opts.Seed, opts.Precision = in.TR, job.Record.Seed, opts.Precision.For(in.Space())
	job.Parameters(map[string]any{"hrf": opts.HRF, "precision": opts.Precision, "high_pass": opts.Cutoff, "percentile": opts.Percentile, "min_fraction": opts.Fraction, "keep_first": opts.KeepFirst})
	if in.TR < shortTR {
		job.Warnf("has a TR of %g s, and below %g s the maps of simulated scans come out wrong. Average neighbouring volumes to a TR near 2 s first", in.TR, shortTR)
	}
	in.Subject = job.Subject
	in.Describe(&job.Record)
	if d.app.Writer.UpToDate(dir, job.Record) {
		job.Notef("%s is finished and unchanged, so it is skipped", job.ID)
		return nil
	}
	folder, err := d.app.Writer.OpenFolder(dir, job.Record)
	if err != nil {
		return err
	}
	defer folder.Discard()
	opts.OnPass = job.Steps(opts.Passes(in.Space()))
	opts.OnOutliers = func(volumes []int) {
		job.Warnf("has outlying volumes (%d; the worst is volume %d), which shorten its durations and can spoil the maps.\n"+
			"Drop first volumes as with --volumes 6:, or scrub others with --fd", len(volumes), in.FirstVolume+volumes[0])
	}
	run, err := icaps.Deconvolve(ctx, in.series, in.Space(), opts)
	if _, ok := errors.AsType[*icaps.ShortRunError](err); ok {
		return job.Errorf("%w.\nCheck that the TR is %g s, or raise --high-pass", err, in.TR)
	} else if err != nil {
		return job.Errorf("%w", err)
	}
	if len(run.Transients) == 0 {
		job.Warnf("has no significant frame. Check --tr and --mask, or try a larger --percentile or a smaller --min-fraction")
	}
	in.Write(folder, run)
	_, err = folder.Commit()
	return err
}

// scrub replaces the volumes with much motion, and notes which volumes are left.
func (d *deconvolveFlags) scrub(job *cli.Job, in *scanInput) error {
	in.Acquired, in.Volumes, in.FirstVolume = in.timeline.Volumes, in.timeline.Volumes, in.timeline.First+1
	table, err := d.fd.Table(job.Scan, dataio.Options{})
	if err != nil {
		return job.Errorf("%w", err)
	} else if table == nil {
		return nil
	}
	job.Uses("fd", table.Source)
	fd, flagged, err := companion.Displacement(table, in.timeline, d.motionFormat)
	if err != nil {
		return job.Errorf("%w", err)
	}
	threshold := d.fdThreshold
	if flagged {
		threshold = 0
		job.Warnf("%s holds flags and not millimetres, so the flagged volumes are scrubbed whatever the threshold", table.Name())
	}
	job.Parameters(map[string]any{"fd_threshold": threshold, "motion_format": d.motionFormat})
	kept, first, err := icaps.Scrub(in.series, clean.Above(fd, threshold))
	if err != nil {
		return job.Errorf("%w at %g mm. Leave the scan out, or raise --fd-threshold", err, threshold)
	}
	in.series, in.Volumes, in.FirstVolume = kept, kept.RawMatrix().Rows, in.FirstVolume+first
	in.Scrubbed = new(len(icapstudy.Above(fd, threshold)))
	return nil
}
