package e2e

import (
	"slices"
	"strings"
	"testing"
)

func TestLowPackagesImportNothingAboveThem(t *testing.T) {
	const methods, commands = "spmd dprgt dprgd internal/bayes internal/lanczos", "internal/job internal/solve"
	for low, above := range map[string]string{
		"./internal/results ./internal/checkpoint ./internal/cores": methods + " internal/datafile internal/shard",
		"./internal/datafile/... ./internal/shard":                  methods + " internal/results " + commands,
		"./comm/... ./manifold ./problems ./spmd":                   "internal/datafile internal/results " + commands,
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
