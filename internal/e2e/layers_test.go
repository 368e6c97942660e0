package e2e

import (
	"slices"
	"strings"
	"testing"
)

func TestLowPackagesImportNothingAboveThem(t *testing.T) {
	const methods, commands = "spmd dprgt dprgd internal/lrmc/bayes internal/eigen/lanczos", "internal/cli/solvekit internal/cli/solve"
	for low, above := range map[string]string{
		"./internal/store/results ./internal/store/checkpoint ./internal/node/cores": methods + " internal/data/datafile internal/data/shard",
		"./internal/data/datafile/... ./internal/data/shard":                         methods + " internal/store/results " + commands,
		"./comm/... ./manifold ./problems ./spmd":                                    "internal/data/datafile internal/store/results " + commands,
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
