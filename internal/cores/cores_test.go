package cores

import (
	"reflect"
	"slices"
	"testing"
)

func TestThreadsNeverOutnumberCoresByDefault(t *testing.T) {
	on := func(host string, ranks int, cpus ...int) []seat {
		return slices.Repeat([]seat{{host, host, cpus}}, ranks)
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
		"asked for":    {on("a", 2, 0, 1), 2, Share{[]int{2, 2}, 1, 2, true}},
	} {
		if got := divide(c.seats, c.threads); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}
