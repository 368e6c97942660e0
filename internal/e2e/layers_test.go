package e2e

import (
	"slices"
	"strings"
	"testing"
)

func TestLowPackagesImportNothingAboveThem(t *testing.T) {
	const (
		methods  = "spmd dprgt dprgd internal/lrmc/bayes internal/eigen/lanczos "
		commands = "internal/cli/solvekit internal/cli/solve "
		reading  = "internal/data/datafile internal/data/shard "
		results  = "internal/store/results "
	)
	for low, above := range map[string]string{
		"./internal/store/results ./internal/store/checkpoint ./internal/node/cores": methods + reading,
		"./internal/data/datafile/... ./internal/data/shard":                         methods + results + commands,
		"./comm/... ./manifold ./problems ./spmd":                                    reading + results + commands,
	} {
		imported := strings.Fields(run(t, "cd", root, "; go list -deps", low).stdout.String())
		if len(imported) == 0 {
			t.Fatal("go list named no package")
		}
		for name := range strings.FieldsSeq(above) {
			if slices.Contains(imported, "dprg-mpi/"+name) {
				t.Errorf("one of %s depends on %s", low, name)
			}
		}
	}
}
