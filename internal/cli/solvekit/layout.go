package solvekit

import (
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/data/shard"
)

// LayoutFlag is --layout, for the commands that read a partly observed matrix.
func LayoutFlag(s *shard.Source) option.Flag {
	return option.Flag{
		Name: "layout", Head: option.Data, Role: option.Reading, Scope: option.Files,
		Value: option.Choice(&s.Layout, "auto", "triplets", "matrix"),
		Usage: "how the entries are written, if the content does not tell: triplets or matrix",
	}
}
