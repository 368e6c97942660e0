package memory

import (
	"os"
	"regexp"
	"testing"

	"dprg-mpi/internal/fault"
)

func TestMemoryLimits(t *testing.T) {
	err := Check("the Gram matrix", 1e18)
	if err == nil || fault.Status(err) != fault.BadInput || !regexp.MustCompile("the Gram matrix.*GiB").MatchString(err.Error()) {
		t.Errorf("an exabyte gave %v", err)
	}
	system := map[string]string{"/proc/meminfo": "MemTotal: 9000 kB\nMemAvailable:   4000 kB\n", "/proc/self/cgroup": "0::/job/step\n"}
	for _, c := range []struct {
		limit string
		want  float64
	}{{"max\n", 4000 << 10}, {"5000\n", 5000}} {
		system["/sys/fs/cgroup/job/memory.max"] = c.limit
		got := available(func(path string) ([]byte, error) {
			if text, found := system[path]; found {
				return []byte(text), nil
			}
			return nil, os.ErrNotExist
		})
		if got != c.want {
			t.Errorf("with the limit %q: got %v, want %v", c.limit, got, c.want)
		}
	}
}
