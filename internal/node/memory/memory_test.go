package memory

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"dprg-mpi/internal/message/fault"
)

func TestAnExabyteIsRefused(t *testing.T) {
	err := Check("the Gram matrix", 1e18)
	if err == nil || fault.Status(err) != fault.BadInput ||
		!regexp.MustCompile("the Gram matrix.*GiB").MatchString(err.Error()) {
		t.Errorf("got %v", err)
	}
}

func TestRanksShareTheirNodeAndTheirJobsLimit(t *testing.T) {
	for version, names := range map[string][4]string{
		"version 2": {"0::", "sys/fs/cgroup", "memory.max", "anon"},
		"version 1": {"3:cpu:/other\n4:memory:", "sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss"},
	} {
		line, top, limit, used := names[0], names[1], names[2], names[3]
		root := fstest.MapFS{}
		for path, text := range map[string]string{
			"proc/meminfo":     "MemTotal: 9000 kB\nMemAvailable:   4000 kB\n",
			"proc/self/cgroup": line + "/job/task0\n",
			"proc/7/cgroup":    line + "/job/task1\n", "proc/7/status": "VmHWM: 1 kB\n",
			"proc/8/cgroup": line + "/job/task2\n", "proc/8/status": "VmHWM: 9 kB\n", // It has taken its part.
			"proc/9/cgroup":             line + "/elsewhere\n",
			top + "/" + limit:           "max\n",
			top + "/job/" + limit:       "50000\n",
			top + "/job/memory.stat":    "inactive_anon 7\n" + used + " 2000\nfile 40000\n",
			top + "/job/task0/" + limit: "30000\n",
		} {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		got := pools(root, []entry{{7, 5024}, {8, 6000}, {9, 300}})
		got = slices.Delete(got, 2, 3) // the address space
		if want := []pool{{30000, 0, 1}, {48000, 4000, 3}, {4000 << 10, 4300, 4}}; !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", version, got, want)
		}
	}
}

func TestTheAdviceNamesAPlacementThatFits(t *testing.T) {
	for _, c := range []struct {
		need          Need
		ranks, agents int
		want          string
	}{
		{Need{20, 2}, 8, 1, "lower the ranks on each node to 3 or less"}, // 3·20 + 16
		{Need{20, 2}, 1, 8, "give --agents 3 or less"},
		{Need{5, 40}, 8, 1, "use 7 times as many nodes, with at most 8 of"},   // 8·5 + 320/7
		{Need{60, 100}, 1, 1, "use 4 times as many nodes, with at most 1 of"}, // 60 + 100/4
		{Need{0, 50}, 4, 1, "use 3 times as many nodes, with at most 4 of"},
		{Need{150, 1}, 4, 1, "more nodes would not help"},
	} {
		if got := c.need.placement(pool{room: 100, ranks: c.ranks}, c.agents); !strings.HasPrefix(got, c.want) {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
