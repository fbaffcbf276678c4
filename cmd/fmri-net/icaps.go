package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/fmri-net/fmri-net/internal/cli"
	"github.com/fmri-net/fmri-net/internal/dataio"
	"github.com/fmri-net/fmri-net/internal/dataio/limit"
	"github.com/fmri-net/fmri-net/internal/dataio/output"
	"github.com/fmri-net/fmri-net/internal/icaps"
	"github.com/fmri-net/fmri-net/internal/icapstudy"
	"github.com/fmri-net/fmri-net/internal/report"
)

// smallBold is the first line of the examples.
const smallBold = "  fmri-net simulate bold --subjects 2 --k 3 --grid 8,10,8 --volumes 100 -o bold\n"

func icapsCommand(app *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "icaps INPUT... -o DIR",
		Short: "Innovation-driven co-activation patterns and their durations",
		Long: `Innovation-driven co-activation patterns (iCAPs) and their durations, from 4-D
NIfTI images in one space, or from time series of one set of regions.

Each scan is deconvolved by total activation. The frames at which its activity
changes significantly are clustered into maps, which are then fitted to each
scan. The three stages also run alone, and give the same files.

Run again, the command skips the scans that are finished and unchanged.`,
		Example: smallBold + `  fmri-net icaps bold/sub-*_bold.nii.gz --mask bold/mask.nii.gz --k 3 -o icaps
  fmri-net icaps bold/sub-*_bold.nii.gz --mask bold/mask.nii.gz --k 2:5 --xi 1.5 -o icaps`,
	}
	scans, group := addDeconvolveFlags(app, cmd), addGroupFlags(app, cmd)
	clustering, regression := addClusterFlags(group), addRegressFlags(group)
	cmd.RunE = app.Action(func(ctx context.Context, args []string) error {
		if err := cmp.Or(scans.check(), clustering.check(), regression.check()); err != nil {
			return err
		}
		group.dir = scans.dir
		if err := clustering.readFiles(); err != nil {
			return err
		}
		cohort, failed := scans.run(ctx, args)
		if len(cohort) == 0 {
			return failed
		}
		if failed != nil {
			app.Warnf("the maps and durations are those of the %d scans that did not fail", len(cohort))
		}
		if _, err := clustering.run(ctx, cohort, true); err != nil {
			return err
		}
		return cmp.Or(regression.run(ctx, cohort), failed)
	})
	cmd.AddCommand(deconvolveCommand(app), clusterCommand(app), regressCommand(app))
	return cmd
}

// groupFlags holds what the two stages on a cohort share.
type groupFlags struct {
	app *cli.App
	cmd *cobra.Command
	dir string
	icapstudy.Shared
	figures []report.Format
	warned  sync.Map // both stages check the cohort, and one warning is enough
}

func addGroupFlags(app *cli.App, cmd *cobra.Command) *groupFlags {
	g, flags := &groupFlags{app: app, cmd: cmd, figures: []report.Format{report.PNG}}, cli.Section(cmd, "Cohort")
	g.Distance = icaps.Cosine
	flags.Var(cli.Number(&g.MaxScrubbed, 1, cli.Range{Low: 0, High: 1}), "max-scrubbed", "exclude a subject with a larger share of scrubbed volumes; the paper has 0.6")
	flags.Var(cli.Number(&g.MinTransients, 0, cli.Range{Low: 0, High: 2}), "min-transients", "exclude a subject with fewer significant frames a volume; the paper has 0.162")
	flags.Var(cli.Choice(&g.Distance, icaps.Cosine, icaps.Euclidean), "distance", "between a frame and a map")
	flags.Var(choices(&g.figures, report.SVG, report.PNG, report.PDF, noFigures), "figures", "formats of the figures, or none (default png)")
	return g
}

// stageFlags is addGroupFlags for a stage that runs alone, on folders.
func stageFlags(app *cli.App, cmd *cobra.Command) *groupFlags {
	g := addGroupFlags(app, cmd)
	cmd.Flags().VarP(cli.Text(&g.dir, "DIR"), "output", "o", "the folder of the result (default: the input, if that is one folder of scans)")
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return errors.New("name one or more folders that icaps deconvolve wrote")
		}
		return nil
	}
	return g
}

// open reads the scans in the folders, and settles where the result goes.
func (g *groupFlags) open(ctx context.Context, paths []string) (icapstudy.Cohort, error) {
	var dirs []string
	for _, path := range paths {
		dirs = append(dirs, icapstudy.ScanFolders(path)...)
	}
	cohort, err := icapstudy.OpenCohort(ctx, dirs)
	if err == nil && g.dir == "" {
		if g.dir = paths[0]; len(paths) > 1 || dirs[0] == paths[0] {
			return nil, cli.Usagef("name the folder of the result with -o DIR")
		}
	}
	return cohort, err
}

func (g *groupFlags) formats() []report.Format {
	if slices.Contains(g.figures, noFigures) {
		return nil
	}
	return g.figures
}

// record describes a stage whose options hold its parameters.
func (g *groupFlags) record(command string, cohort icapstudy.Cohort, options any) (output.Record, error) {
	parameters, err := icapstudy.Parameters(options)
	return output.Record{
		Command: command, Parameters: parameters, Seed: g.app.Seed, Inputs: cohort.Inputs(g.dir),
		Regions: cohort[0].Regions, RegionsNamed: cohort[0].Named,
	}, err
}

// write runs a stage, and commits its files if it succeeds.
func (g *groupFlags) write(record output.Record, stage func(*output.Folder, icapstudy.Observer) (*output.Table, error)) (*output.Table, error) {
	folder, err := g.app.Writer.OpenFolder(g.dir, record)
	if err != nil {
		return nil, err
	}
	defer folder.Discard()
	folder.KeepOthers() // a study may have its own mask.nii.gz here
	observer := &stageObserver{Console: g.app.Console, warned: &g.warned, stop: func() {}}
	table, err := stage(folder, observer)
	observer.stop()
	if err == nil {
		_, err = folder.Commit()
	}
	return table, err
}

// stageObserver lets a stage on a cohort speak.
type stageObserver struct {
	*cli.Console
	warned *sync.Map
	stop   func()
}

func (o *stageObserver) Warnf(format string, args ...any) {
	if _, repeated := o.warned.LoadOrStore(fmt.Sprintf(format, args...), true); !repeated {
		o.Console.Warnf(format, args...)
	}
}

func (*stageObserver) Reserve(bytes float64) error { return limit.Memory(bytes) }

func (o *stageObserver) Steps(total int) func() {
	o.stop()
	progress := o.StartProgress(int64(total))
	o.stop = progress.Stop
	return func() { progress.Add(1) }
}

// input protects a file that a flag names, passes on its warnings, and returns
// its entry in a record.
func (g *groupFlags) input(flag string, source dataio.Source) output.Input {
	g.app.Writer.Protect(source.Path)
	for _, warning := range source.Warnings {
		g.app.Warnf("%s", warning)
	}
	return output.Input{Path: icapstudy.RelativeTo(g.dir, source.Path), SHA256: source.SHA256, Role: flag}
}
