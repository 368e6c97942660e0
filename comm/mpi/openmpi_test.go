package mpi

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestTuningYieldsToTheUserAndTheSite(t *testing.T) {
	const yield, eager = "mpi_yield_when_idle", "btl_vader_eager_limit"
	const debian = "# pml = ucx\nmtl = ^ofi\nbtl = ^uct,openib,ofi\npml = ^ucx\n"
	for _, c := range []struct {
		user, site string
		want       []string
	}{
		{"", debian, []string{"btl", eager, yield, "pml"}},
		{"btl = self,tcp\n", debian, []string{eager, yield}},
		{" pml=^cm\nmpi_yield_when_idle = 1", "", []string{eager}},
		{"--mca btl_sm_eager_limit 8192 --mca mpi_yield_when_idle 1\n# --mca pml ucx", "", []string{"btl", "pml"}},
		{"", "pml = ucx", []string{eager, yield}},
		{"", "btl = ^openib, vader", []string{eager, yield}},
	} {
		read := func(text string) parameters {
			file := filepath.Join(t.TempDir(), "conf")
			if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
			return readParameters([]string{file})
		}
		if got := slices.Sorted(maps.Keys(tuning(read(c.user), read(c.site), true))); !slices.Equal(got, c.want) {
			t.Errorf("with %q and %q, it sets %v, want %v", c.user, c.site, got, c.want)
		}
	}
}
