package cores

import (
	"fmt"
	"reflect"
	"slices"
	"testing"
	"testing/fstest"
)

func TestThreadsNeverOutnumberCoresByDefault(t *testing.T) {
	on := func(host string, ranks int, cpus ...int) []seat {
		return slices.Repeat([]seat{{host, host, cpus, cpus, nil}}, ranks)
	}
	// Two cores of two hardware threads each, in a container with the given files.
	smt := func(ranks int, cpus []int, files ...string) []seat {
		root := fstest.MapFS{}
		for cpu, siblings := range []string{"0,2", "1,3", "0,2", "1,3"} {
			files = append(files, fmt.Sprintf("sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu), siblings)
		}
		for file := range slices.Chunk(files, 2) {
			root[file[0]] = &fstest.MapFile{Data: []byte(file[1] + "\n")}
		}
		return slices.Repeat([]seat{findSeat(root, cpus)}, ranks)
	}
	all, many := []int{0, 1, 2, 3}, []int{4, 5, 6, 7, 8, 9, 10, 11}
	version2 := []string{"proc/self/cgroup", "0::/pod/box", "sys/fs/cgroup/pod/box/cpu.max", "max 100000",
		"sys/fs/cgroup/pod/cpu.max", "450000 100000"}
	version1 := []string{
		"proc/self/cgroup", "2:cpu,cpuacct:/box", "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1",
		"sys/fs/cgroup/cpu,cpuacct/box/cpu.cfs_quota_us", "150000", "sys/fs/cgroup/cpu,cpuacct/box/cpu.cfs_period_us",
		"50000",
	}
	for name, c := range map[string]struct {
		seats   []seat
		threads int
		want    Share
	}{
		"unbound":      {on("a", 3, 0, 1, 2, 3, 4, 5, 6), 0, Share{[]int{2, 2, 2}, 1, 7, false}},
		"bound":        {slices.Concat(on("a", 1, 0), on("a", 1, 1, 2, 3)), 0, Share{[]int{1, 3}, 1, 4, false}},
		"unlike nodes": {slices.Concat(on("a", 2, 0, 1), on("b", 1, 0, 1)), 0, Share{[]int{1, 1, 2}, 2, 4, false}},
		"crowded":      {on("a", 3, 0, 1), 0, Share{[]int{1, 1, 1}, 1, 2, true}},
		"SMT":          {smt(1, all), 0, Share{[]int{2}, 1, 4, false}},
		"SMT in use":   {smt(2, all), 2, Share{[]int{2, 2}, 1, 4, false}},
		"a quota":      {smt(2, many, version2...), 0, Share{[]int{2, 2}, 1, 8, false}},
		"an old quota": {smt(1, many, version1...), 0, Share{[]int{3}, 1, 8, false}},
		"past a quota": {smt(1, many, version1...), 4, Share{[]int{4}, 1, 8, true}},
		"asked for":    {on("a", 2, 0, 1), 2, Share{[]int{2, 2}, 1, 2, true}},
	} {
		if got := divide(c.seats, c.threads); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}
