package relate

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/fmri-net/fmri-net/internal/dataio"
	"github.com/fmri-net/fmri-net/internal/people"
)

// methodSettings are the parameters of our records that should be equal in all scans.
var methodSettings = []string{
	"drop", "despike", "detrend", "regress", "band", "fd_threshold", "condition", "conditions", "lag",
	"kind", "fisher", "positive", "window", "step", "windows",
	"gamma", "omega", "coupling", "beta", "binary", "negative", "optimizer", "null", "consensus", "tau", "sample_sd", "self_pairs",
	"measure", "estimator", "order", "criterion", "max_order", "paper_sum",
}

// settings says how a file was made. It is nil for a file without a record.
type settings map[string]string

func settingsOf(record *dataio.Record) settings {
	if record == nil {
		return nil
	}
	parameters := map[string]any{}
	ofRun, _ := record.Parameters["settings"].(map[string]any)
	maps.Copy(parameters, record.Parameters)
	maps.Copy(parameters, ofRun)
	// What follows from each scan's own data is no setting.
	if count, _ := parameters["windows"].(float64); count > 0 {
		parameters["window"], parameters["step"] = nil, nil
	}
	if parameters["criterion"] != nil {
		parameters["order"] = nil
	}
	s := settings{"command": record.Command}
	for _, name := range methodSettings {
		if value := parameters[name]; value != nil {
			s[name] = fmt.Sprint(value)
		}
	}
	return s
}

// checkSettings warns of each way in which the files were not made alike. Groups
// are often processed apart, so such a difference would pass for a group effect.
func checkSettings(log people.Log, parts []*measures) {
	parts = slices.DeleteFunc(slices.Clone(parts), func(part *measures) bool { return part.settings == nil })
	differ := func(name string) bool {
		at := slices.IndexFunc(parts, func(part *measures) bool { return part.settings[name] != parts[0].settings[name] })
		if at >= 0 {
			log.Warnf("%s was made with %s %s and %s with %s, so their values do not compare. Make all files with one command line",
				parts[0].name, name, cmp.Or(parts[0].settings[name], "none"), parts[at].name, cmp.Or(parts[at].settings[name], "none"))
		}
		return at >= 0
	}
	if differ("command") {
		return
	}
	for _, name := range methodSettings {
		differ(name)
	}
}
