package datafile

import (
	"dprg-mpi/internal/datafile/array"
	"dprg-mpi/internal/datafile/delimited"
	"dprg-mpi/internal/datafile/market"
	"dprg-mpi/internal/datafile/table"
)

// formats are tried in order, and the first to recognize a file reads it.
var formats = []table.Format{
	array.NPY{},
	array.IDX{},
	foreign{},
	market.Format{},
	delimited.Format{},
}
