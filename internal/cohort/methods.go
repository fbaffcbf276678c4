package cohort

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fmri-net/fmri-net/internal/report"
)

// works holds the references by the name under which the text cites them.
var works = map[string]string{
	"Bassett et al. 2011":              "Bassett DS, Wymbs NF, Porter MA, Mucha PJ, Carlson JM, Grafton ST (2011). Dynamic reconfiguration of human brain networks during learning. PNAS 108(18), 7641–7646.",
	"Bassett et al. 2013":              "Bassett DS, Porter MA, Wymbs NF, Grafton ST, Carlson JM, Mucha PJ (2013). Robust detection of dynamic community structure in networks. Chaos 23(1), 013142.",
	"Blondel et al. 2008":              "Blondel VD, Guillaume JL, Lambiotte R, Lefebvre E (2008). Fast unfolding of communities in large networks. Journal of Statistical Mechanics 2008(10), P10008.",
	"Di Plinio and Ebisch 2021":        "Di Plinio S, Ebisch SJH (2021). Probabilistically weighted multilayer networks disclose the link between default mode network instability and psychosis-like experiences in healthy adults. Preprint, doi:10.21203/rs.3.rs-533931/v1.",
	"Jiang et al. 2016":                "Jiang Y, Huang H, Abner E, et al. (2016). Alzheimer's biomarkers are correlated with brain connectivity in older adults differentially during resting and task states. Frontiers in Aging Neuroscience 8, 15.",
	"Lancichinetti and Fortunato 2012": "Lancichinetti A, Fortunato S (2012). Consensus clustering in complex networks. Scientific Reports 2, 336.",
	"Mattar et al. 2015":               "Mattar MG, Cole MW, Thompson-Schill SL, Bassett DS (2015). A functional cartography of cognitive systems. PLoS Computational Biology 11(12), e1004533.",
	"Mucha et al. 2010":                "Mucha PJ, Richardson T, Macon K, Porter MA, Onnela JP (2010). Community structure in time-dependent, multiscale, and multiplex networks. Science 328, 876–878.",
	"Newman and Girvan 2004":           "Newman ME, Girvan M (2004). Finding and evaluating community structure in networks. Physical Review E 69(2), 026113.",
	"Rubinov and Sporns 2010":          "Rubinov M, Sporns O (2010). Complex network measures of brain connectivity: uses and interpretations. NeuroImage 52(3), 1059–1069.",
	"Telesford et al. 2017":            "Telesford QK, Ashourvan A, Wymbs NF, Grafton ST, Vettel JM, Bassett DS (2017). Cohesive network reconfiguration accompanies extended training. Human Brain Mapping 38(9), 4744–4759.",
}

// prose gathers sentences about a cohort's settings. In them {name} stands for a setting.
type prose struct {
	Settings
	sentences []string
}

func (p *prose) say(sentence string) {
	var pairs []string
	for name := range p.Settings {
		pairs = append(pairs, "{"+name+"}", p.Text(name))
	}
	p.sentences = append(p.sentences, strings.NewReplacer(pairs...).Replace(sentence))
}

// sayIf says the sentence if the setting is in effect.
func (p *prose) sayIf(setting, sentence string) {
	if p.Has(setting) {
		p.say(sentence)
	}
}

// items returns a setting that is a list.
func (p *prose) items(name string) (items []string) {
	list, _ := p.Settings[name].([]any)
	for _, item := range list {
		items = append(items, Settings{name: item}.Text(name))
	}
	return items
}

// methods returns a paragraph on what was done to the scans, and the works that it cites.
func (c *Cohort) methods() (paragraph string, references []string) {
	p := &prose{Settings: c.settings}
	var versions []string
	subjects := map[string]bool{}
	for _, scan := range c.Scans {
		subjects[scan.Subject] = true
		if !slices.Contains(versions, scan.version) {
			versions = append(versions, scan.version)
		}
	}
	scans := report.Counted(len(c.Scans), "scan")
	if len(subjects) < len(c.Scans) {
		scans += " (" + report.Counted(len(subjects), "subject") + ")"
	}
	p.say(fmt.Sprintf("We analysed %s of %s regions with fmri-net %s (seed {seed}).", scans, c.span("regions"), strings.Join(versions, " and ")))
	if len(c.Failures) > 0 {
		p.say(fmt.Sprintf("We left out %s that could not be analysed.", report.Counted(len(c.Failures), "further scan")))
	}
	p.preparation()
	if slices.Max(known(c.Scans, "unusable_regions")) > 0 {
		p.say("Regions that were constant or missing in a scan were left out of its networks.")
	}
	p.static()
	p.dynamic(c.span("layers"))
	p.extras()
	paragraph = strings.Join(p.sentences, " ")
	for _, name := range slices.Sorted(maps.Keys(works)) {
		if strings.Contains(paragraph, name) {
			references = append(references, works[name])
		}
	}
	return paragraph, references
}

func (p *prose) preparation() {
	p.sayIf("regions", "Only the regions {regions} were used.")
	p.sayIf("volumes", "Only the volumes {volumes} were used.")
	p.sayIf("drop", "The first {drop} volumes were dropped.")
	p.sayIf("despike", "The series were despiked.")
	if p.Text("fd_threshold") != "" {
		p.say(fmt.Sprintf("Volumes with a framewise displacement above {fd_threshold} mm, or flagged in the motion file, were replaced by the mean of their neighbours, "+
			"and scans with more than %.4g%% of such volumes were excluded.", 100*p.Number("max_scrubbed")))
	}
	var removed []string
	if band := p.items("band"); len(band) == 2 && band[1] == "" {
		removed = append(removed, fmt.Sprintf("frequencies below %s Hz", band[0]))
	} else if len(band) == 2 {
		removed = append(removed, fmt.Sprintf("frequencies outside %s–%s Hz", band[0], band[1]))
	}
	if p.Text("detrend") != "" {
		removed = append(removed, "a polynomial of order {detrend}")
	}
	if p.Has("regress") {
		removed = append(removed, "the confounds "+strings.Join(p.items("regress"), ", "))
	}
	if p.Has("confounds") {
		removed = append(removed, "every column of the confounds table, unless that was a catalogue such as fMRIPrep's")
	}
	if removed != nil {
		p.say("One projection removed " + strings.Join(removed, " and ") + ".")
	}
	p.sayIf("concat", "A scan was then made by joining a person's acquisitions, each centred on its own mean.")
	p.sayIf("censor", "Censored volumes were left out.")
	if conditions := p.items("condition"); len(conditions) == 1 {
		p.say("Only the volumes of the condition " + conditions[0] + " were used.")
	}
	p.sayIf("lag", "Events were delayed by {lag} s.")
}

func (p *prose) static() {
	p.say("Connectivity was the Fisher z of Pearson's correlation between regions, " + map[string]string{
		"zero":       "with negative weights set to zero.",
		"symmetric":  "with negative weights counting as much as positive ones.",
		"asymmetric": "with negative weights counting less than positive ones.",
	}[p.Text("negative")])
	p.say("Modularity Q (Newman and Girvan 2004) at γ = {gamma} was the best of {runs} runs of " + map[string]string{
		"plain":    "the Louvain algorithm (Blondel et al. 2008)",
		"iterated": "the Louvain algorithm (Blondel et al. 2008), restarted from its result until Q stopped rising",
		"thorough": "an extension of the Louvain algorithm (Blondel et al. 2008)",
	}[p.Text("optimizer")] + "; fmri-net calls this optimiser “{optimizer}”.")
	p.sayIf("nulls", "Q was divided by the mean Q of {nulls} null networks with "+map[string]string{
		"shuffle":  "shuffled weights",
		"strength": "shuffled weights that kept each region's strength as nearly as possible",
	}[p.Text("null")]+", each optimised once in the same way.")
	p.say("Participation coefficients and within-module z (Rubinov and Sporns 2010) were those of the best partition.")
	p.sayIf("sample_sd", "The z used the sample standard deviation.")
}

func (p *prose) dynamic(layers string) {
	cut := "For the dynamic analysis the series were cut into "
	if p.Has("concat") {
		cut = "For the dynamic analysis each acquisition was cut into "
	}
	switch conditions := p.items("condition"); {
	case p.Has("windows"):
		p.say(cut + "{windows} equal windows (" + layers + " layers a scan).")
	case p.Has("window"):
		p.say(cut + "windows of {window} volumes, {step} apart (" + layers + " layers a scan).")
	case conditions != nil:
		p.say("For the dynamic analysis each of the conditions " + strings.Join(conditions, ", ") + " was a layer.")
	default:
		p.say(fmt.Sprintf("For the dynamic analysis each condition was a layer (%s a scan).", layers))
	}
	between, weight := "neighbouring layers", "ω = {omega}"
	changes := "steps between layers at which a region changed community"
	if p.Text("coupling") == "categorical" {
		between, changes = "all layers", "pairs of layers in which a region's community differed"
	}
	if p.Text("beta") != "" {
		weight = "probabilistic weights at β = {beta} (Di Plinio and Ebisch 2021)"
	}
	if p.Has("binary") {
		weight = "the binary variant of " + weight
	}
	p.say(fmt.Sprintf("Multilayer modularity (Mucha et al. 2010) was optimised {runs} times, with each region linked between %s by %s.", between, weight))
	p.say(fmt.Sprintf("Flexibility (Bassett et al. 2011) was the share of %s. Like promiscuity, cohesion and disjointedness (Telesford et al. 2017), it was averaged over the runs.", changes))
	p.sayIf("dynamic_nulls", "Both Q and flexibility were also computed for {dynamic_nulls} each of connectional, nodal and temporal null networks (Bassett et al. 2013).")
}

func (p *prose) extras() {
	p.sayIf("consensus", "A consensus partition of the runs (Lancichinetti and Fortunato 2012) was found at a threshold of {tau}.")
	chance := "their exact mean over all shuffles of the system labels"
	if p.Has("shuffles") {
		chance = "their mean over {shuffles} shuffles of the system labels"
	}
	p.sayIf("systems", "Recruitment and integration (Mattar et al. 2015) were the mean allegiance within a system and with the other systems, "+
		"over the static runs and over the dynamic runs and layers, divided by "+chance+".")
	p.sayIf("self_pairs", "A system's recruitment counted each region with itself.")
	band := "all frequencies"
	if p.Has("ti_band") {
		band = strings.Replace(p.Text("ti_band"), ",", " to ", 1) + " Hz"
	}
	p.sayIf("ti", "Total interdependence (Jiang et al. 2016) over "+band+" came from bivariate autoregressions of order {order} (estimator “{estimator}”).")
}
