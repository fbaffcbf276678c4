package icapstudy

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fmri-net/fmri-net/internal/dataio/output"
	"github.com/fmri-net/fmri-net/internal/parallel"
	"github.com/fmri-net/fmri-net/internal/study"
)

// Observer hears from a stage while it runs.
type Observer interface {
	study.Observer
	Notef(format string, args ...any)
}

// Cohort is a list of scans, sorted by id.
type Cohort []*Scan

// ScanFolders returns the folders of scans that a path stands for: those in its
// folder scans, or else itself.
func ScanFolders(path string) (dirs []string) {
	entries, _ := os.ReadDir(filepath.Join(path, ScansFolder)) // OpenScan explains a wrong path
	for _, entry := range entries {
		dir := filepath.Join(path, ScansFolder, entry.Name())
		if info, err := os.Stat(dir); err == nil && info.IsDir() && !strings.HasPrefix(entry.Name(), ".fmri-net-") {
			dirs = append(dirs, dir)
		}
	}
	if dirs == nil {
		return []string{path}
	}
	return dirs
}

// OpenCohort opens stored scans.
func OpenCohort(ctx context.Context, dirs []string) (Cohort, error) {
	cohort := make(Cohort, len(dirs))
	err := parallel.For(ctx, len(dirs), func(i int) (err error) {
		cohort[i], err = OpenScan(dirs[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(cohort, func(a, b *Scan) int { return strings.Compare(a.ID, b.ID) })
	for i := 1; i < len(cohort); i++ {
		if a, b := cohort[i-1], cohort[i]; a.ID == b.ID {
			return nil, fmt.Errorf("%s and %s both hold a scan with the id %s. Give only one, or deconvolve them with --id-folders", a.dir, b.dir, a.ID)
		}
	}
	return cohort, nil
}

// Inputs lists the scans for the record of a result in the folder at dir.
func (c Cohort) Inputs(dir string) (inputs []output.Input) {
	for _, scan := range c {
		inputs = append(inputs, output.Input{Path: RelativeTo(dir, filepath.Join(scan.dir, output.RecordName)), SHA256: scan.hash})
	}
	return inputs
}

// RelativeTo returns a path within dir as seen from there, and others as they
// are, so that a record does not depend on the name of its own folder.
func RelativeTo(dir, path string) string {
	if relative, err := filepath.Rel(dir, path); err == nil && filepath.IsLocal(relative) {
		return filepath.ToSlash(relative)
	}
	return path
}

// common returns the columns that all scans have.
func (c Cohort) common() (Domain, error) {
	domain, first := c[0].Domain, map[bool]*Scan{} // with and without names
	for _, scan := range c {
		first[scan.Named] = cmp.Or(first[scan.Named], scan)
		for _, other := range []*Scan{c[0], first[scan.Named]} {
			if difference := scan.difference(other.Domain); difference != "" {
				return Domain{}, fmt.Errorf("%s and %s are not in one space: %s.\nBring all scans onto one grid or atlas, or leave one out. The deconvolved scans are kept", scan.ID, other.ID, difference)
			}
		}
		if domain = domain.within(scan.Domain); len(domain.Columns) == 0 {
			return Domain{}, fmt.Errorf("no %s are in the masks of %s and of all scans before it. Check --mask and --lesion, or leave it out", domain.unit(), scan.ID)
		}
	}
	if named := first[true]; named != nil {
		domain.Regions, domain.Named = named.Regions, true
	}
	return domain, nil
}

// checkSettings warns of each way in which the scans were not deconvolved alike.
func (c Cohort) checkSettings(observer Observer) {
	for _, name := range methodParameters {
		setting := func(scan *Scan) string {
			if value, set := scan.parameters[name]; set {
				return fmt.Sprint(value)
			}
			return "none"
		}
		if i := slices.IndexFunc(c, func(scan *Scan) bool { return setting(scan) != setting(c[0]) }); i >= 0 {
			observer.Warnf("%s was deconvolved with --%s %s and %s with %s, so their results do not compare", c[0].ID, strings.ReplaceAll(name, "_", "-"), setting(c[0]), c[i].ID, setting(c[i]))
		}
	}
	if i := slices.IndexFunc(c, func(scan *Scan) bool { return math.Abs(scan.TR/c[0].TR-1) > 0.01 }); i >= 0 {
		observer.Warnf("%s has a TR of %g s and %s of %g s. If both are right, compare mean_duration_seconds and not mean_duration", c[0].ID, c[0].TR, c[i].ID, c[i].TR)
	}
}

// methodParameters are those that should be equal in a cohort.
var methodParameters = []string{"hrf", "high_pass", "spatial", "spatial_weight", "precision", "percentile", "min_fraction", "min_cluster", "keep_first", "fd_threshold"}

// groupBy returns the distinct keys in rising order, and the scans of each.
func (c Cohort) groupBy(key func(*Scan) string) (keys []string, members map[string]Cohort) {
	members = map[string]Cohort{}
	for _, scan := range c {
		name := key(scan)
		if members[name] == nil {
			keys = append(keys, name)
		}
		members[name] = append(members[name], scan)
	}
	slices.Sort(keys)
	return keys, members
}

func subjectOf(scan *Scan) string { return scan.Subject }

// shares returns the scrubbed volumes, and the transients, per volume acquired.
// The first counts only scans whose motion is known, and is NaN if there is none.
func (c Cohort) shares() (scrubbed, transients float64) {
	var volumes, watched float64
	for _, scan := range c {
		volumes, transients = volumes+float64(scan.Acquired), transients+float64(len(scan.Transients))
		if scan.Scrubbed != nil {
			watched, scrubbed = watched+float64(scan.Acquired), scrubbed+float64(*scan.Scrubbed)
		}
	}
	return scrubbed / watched, transients / volumes
}

// Exclusion holds the grounds for leaving out a subject, whose scans count together.
type Exclusion struct {
	MaxScrubbed   float64 `json:"max_scrubbed"`   // share of volumes
	MinTransients float64 `json:"min_transients"` // per volume
}

// reason returns "motion", "transients" or "no".
func (e Exclusion) reason(subject Cohort) string {
	switch scrubbed, transients := subject.shares(); {
	case scrubbed > e.MaxScrubbed:
		return "motion"
	case transients < e.MinTransients:
		return "transients"
	}
	return "no"
}

// apply returns the scans that stay.
func (e Exclusion) apply(all Cohort) (kept Cohort, err error) {
	_, subjects := all.groupBy(subjectOf)
	for _, scan := range all {
		if e.MaxScrubbed < 1 && scan.Scrubbed == nil {
			return nil, fmt.Errorf("--max-scrubbed needs the motion of %s. Deconvolve it with --fd", scan.ID)
		}
		if e.reason(subjects[scan.Subject]) == "no" {
			kept = append(kept, scan)
		}
	}
	if kept == nil {
		return nil, errors.New("every subject is excluded. Raise --max-scrubbed or lower --min-transients; icaps deconvolve prints the shares")
	}
	return kept, nil
}

func (e Exclusion) warn(all Cohort, observer Observer) {
	names, subjects := all.groupBy(subjectOf)
	for _, name := range names {
		switch scrubbed, transients := subjects[name].shares(); e.reason(subjects[name]) {
		case "motion":
			observer.Warnf("%s is excluded: %.3g of its volumes are scrubbed, above --max-scrubbed %g", name, scrubbed, e.MaxScrubbed)
		case "transients":
			observer.Warnf("%s is excluded: it has %.3g transients a volume, below --min-transients %g", name, transients, e.MinTransients)
		}
	}
}

// Table returns a row for each scan, with the two grounds for exclusion.
func (c Cohort) Table() *output.Table {
	table := &output.Table{Columns: []string{"id", "subject", "volumes", "voxels", "scrubbed", "scrubbed_share", "transients", "transient_share"}}
	for _, scan := range c {
		scrubbed, transients := Cohort{scan}.shares()
		table.Rows = append(table.Rows, []any{
			scan.ID, scan.Subject, scan.Volumes, len(scan.Columns), math.Round(scrubbed * float64(scan.Acquired)), scrubbed, len(scan.Transients), transients,
		})
	}
	return table
}

// table adds each subject's shares, and whether they exclude it.
func (e Exclusion) table(all Cohort) *output.Table {
	table := all.Table()
	table.Columns = append(table.Columns, "subject_scrubbed_share", "subject_transient_share", "excluded")
	_, subjects := all.groupBy(subjectOf)
	for i, scan := range all {
		scrubbed, transients := subjects[scan.Subject].shares()
		table.Rows[i] = append(table.Rows[i], scrubbed, transients, e.reason(subjects[scan.Subject]))
	}
	return table
}
