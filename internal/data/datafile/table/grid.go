package table

import "dprg-mpi/internal/data/grid"

// Grid says where the columns of a table lie.
type Grid = grid.Grid
