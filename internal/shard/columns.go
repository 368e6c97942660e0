package shard

import "dprg-mpi/internal/datafile"

func (f *files) chooseColumns(report *Report) ([]int, error) {
	report.Cols = f.filled()[0].Cols
	return datafile.Positions(report.Cols), nil
}
