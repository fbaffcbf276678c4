package kernel

// lineBytes is the size of a Line.
const lineBytes = 8 * Width

// temporalLanes steps the lanes one register at a time, and returns how many.
func temporalLanes(p *Temporal, f *Filter, momentum float64, energy *Line) (done int) {
	bytes := len(p.Signal) * lineBytes
	switch active {
	case avx512:
		ascendAVX512(&f.Taps[0], &p.factors[0][0], &p.Signal[0][0], &p.Image[0][0], &p.oldImage[0][0], &p.dual[0][0], &p.oldDual[0][0], bytes, momentum)
		reflectAVX512(&f.Taps[0], &energy[0], &p.oldDual[0][0], &p.oldImage[0][0], bytes)
	case avx2:
		for k := 0; k < Width; k += Width / 2 {
			ascendAVX2(&f.Taps[0], &p.factors[0][k], &p.Signal[0][k], &p.Image[0][k], &p.oldImage[0][k], &p.dual[0][k], &p.oldDual[0][k], bytes, momentum)
			reflectAVX2(&f.Taps[0], &energy[k], &p.oldDual[0][k], &p.oldImage[0][k], bytes)
		}
	default:
		return 0
	}
	return Width
}

func sweepGraphSites(sums *Sums, p *Spatial, sites []Site, from, to int, bound, step, momentum float64) (done bool) {
	switch active {
	case avx512:
		sweepGraphAVX512(&sums.Variation[0], &sites[from].Next[0], &p.Signal[0][0], &p.Image[0][0], &p.oldImage[0][0],
			&p.dual[0][0][0], &p.oldDual[0][0][0], from, to, momentum, step, bound)
	case avx2:
		sweepGraphAVX2(&sums.Variation[0], &sites[from].Next[0], &p.Signal[0][0], &p.Image[0][0], &p.oldImage[0][0],
			&p.dual[0][0][0], &p.oldDual[0][0][0], from, to, momentum, step, bound)
	}
	return active != portable
}

func sweepWeightedSites(p *Spatial, sites []Site, weights [][3]float64, bound, step, momentum float64) (done bool) {
	switch active {
	case avx512:
		sweepWeightedAVX512(&weights[0], &sites[0].Next[0], &p.Signal[0][0], &p.Image[0][0], &p.oldImage[0][0],
			&p.dual[0][0][0], &p.oldDual[0][0][0], 0, len(sites), momentum, step, bound)
	case avx2:
		sweepWeightedAVX2(&weights[0], &sites[0].Next[0], &p.Signal[0][0], &p.Image[0][0], &p.oldImage[0][0],
			&p.dual[0][0][0], &p.oldDual[0][0][0], 0, len(sites), momentum, step, bound)
	}
	return active != portable
}

func projectTile(sums *[projectRows][Lanes]float32, pieces *[projectRows][]float32, panel [][Lanes]float32) (done bool) {
	var rows [projectRows]*float32
	for i, piece := range pieces {
		rows[i] = &piece[0]
	}
	switch active {
	case avx512:
		projectAVX512(sums, &rows, &panel[0], len(panel))
	case avx2:
		projectAVX2(sums, &rows, &panel[0], len(panel))
	}
	return active != portable
}

func stepTemporal32(energy *Line32, p *Temporal32, momentum float32) (done bool) {
	if active == portable {
		return false
	}
	groups := p.groups()
	ascend32AVX2(&p.scale[0], &p.points[FilterOrder].drive[0], groups, momentum)
	for t := p.volumes; t < groups*pointGroup; t++ {
		p.points[FilterOrder+t].dual = Line32{} // The last group overhangs the volumes.
	}
	reflect32AVX2(&p.scale[0], &p.points[FilterOrder+(groups-1)*pointGroup].drive[0], groups, &energy[0])
	return true
}

func sweepGraph32Sites(cells []cell, sites []Site, first int, bound, step, momentum float32) (done bool) {
	if active == portable {
		return false
	}
	sweepGraph32AVX2(&cells[0].signal[0], &cells[first].signal[0], &sites[0].Next[0], len(sites), bound, step, momentum)
	return true
}
