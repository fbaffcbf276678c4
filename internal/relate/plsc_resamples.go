package relate

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/fmri-net/fmri-net/internal/dataio"
	"github.com/fmri-net/fmri-net/internal/people"
)

func (a *PLSC) readResamples() (err error) {
	if a.PermutationRows, err = a.readIndices("permutation-indices", a.PermutationFile); err == nil {
		a.BootstrapRows, err = a.readIndices("bootstrap-indices", a.BootstrapFile)
	}
	if a.PermutationRows != nil {
		a.Permutations = len(a.PermutationRows)
	}
	if a.BootstrapRows != nil {
		a.Bootstraps = len(a.BootstrapRows)
		if !slices.ContainsFunc(a.BootstrapRows, repeatsSubject) {
			return fmt.Errorf("%s: no line repeats a subject, so these are permutations: give them to --permutation-indices", a.BootstrapFile)
		}
	}
	return err
}

func repeatsSubject(rows []int) bool {
	_, distinct := people.Number(rows)
	return len(distinct) < len(rows)
}

// readIndices reads a resample from each line. They count from 1 if no index is
// 0 and some is the number of subjects, and else from 0.
func (a *PLSC) readIndices(role, path string) ([][]int, error) {
	if path == "" {
		return nil, nil
	}
	table, err := dataio.ReadTable(path, dataio.Options{Header: dataio.No})
	if err != nil {
		return nil, err
	}
	a.record(role, table.Source)
	resamples, least, most := make([][]int, len(table.Rows)), math.MaxInt, 0
	for i, row := range table.Rows {
		resamples[i] = make([]int, len(row))
		for j, cell := range row {
			index, whole := wholeNumber(cell)
			if !whole {
				return nil, fmt.Errorf("%s: line %d: %q is no row index: give whole numbers, without a header", table.Name(), table.Lines[i], cell)
			}
			resamples[i][j], least, most = index, min(least, index), max(most, index)
		}
	}
	if least == 1 && most == len(a.scans) {
		a.Log.Notef("%s: its indices count from 1", table.Name())
		for _, rows := range resamples {
			for i := range rows {
				rows[i]--
			}
		}
	}
	return resamples, nil
}

// wholeNumber reads 7, or 7.0e+00 as NumPy and MATLAB write it.
func wholeNumber(cell string) (int, bool) {
	if number, err := strconv.Atoi(cell); err == nil {
		return number, true
	}
	number, err := strconv.ParseFloat(cell, 64)
	return int(number), err == nil && number == math.Trunc(number) && math.Abs(number) <= math.MaxInt32
}
