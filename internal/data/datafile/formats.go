package datafile

import (
	"cmp"
	"os"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/array"
	"dprg-mpi/internal/data/datafile/delimited"
	"dprg-mpi/internal/data/datafile/foreign"
	"dprg-mpi/internal/data/datafile/h5"
	"dprg-mpi/internal/data/datafile/libsvm"
	"dprg-mpi/internal/data/datafile/market"
	"dprg-mpi/internal/data/datafile/matlab"
	"dprg-mpi/internal/data/datafile/netcdf"
	"dprg-mpi/internal/data/datafile/parquet"
	"dprg-mpi/internal/data/datafile/plink"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/zipped"
)

// formats are tried in order, and the first to recognize a file reads it.
var formats = []table.Format{
	array.NPY{},
	array.IDX{},
	h5.Format{},
	netcdf.Classic{},
	matlab.Format{},
	plink.Format{},
	parquet.Format{},
	archive,
	foreign.Format{},
	market.Format{},
	libsvm.Format{},
	delimited.GEO{},
	delimited.GCT{},
	delimited.ARFF{},
	delimited.Netflix{},
	delimited.Format{},
}

// archive goes through the list again for the member that it chooses.
var archive = &zipped.Format{}

func init() { archive.Member = recognize }

// recognize has the format of t.File fill in the rest of t.
func recognize(t *table.Table, options table.Options) error {
	head, err := t.Head(table.HeadSize)
	if err != nil {
		return err
	}
	return formats[slices.IndexFunc(formats,
		func(f table.Format) bool { return f.Recognizes(t.File, head) })].Inspect(t, options)
}

// Probe finds the file that a path names, and the dataset if it names one too.
func Probe(path string) (file stream.File, dataset string, err error) {
	path, dataset = Locate(path)
	if file, err = stream.Probe(path); err != nil {
		err = cmp.Or(foreign.RefuseFolder(path), err)
	}
	return file, dataset, err
}

// IsCompanion tells whether a file only describes another that lies beside it, as a .bim does a .bed.
func IsCompanion(path string) bool { return plink.IsCompanion(path) }

// Locate splits FILE:NAME into a file and one of its datasets. A path that exists as it is written has no dataset.
func Locate(path string) (file, dataset string) {
	for end := len(path); end > 0; end = strings.LastIndexByte(path[:end], ':') {
		if info, err := os.Stat(path[:end]); err == nil && !info.IsDir() {
			return path[:end], strings.TrimPrefix(path[end:], ":")
		}
	}
	return path, ""
}
