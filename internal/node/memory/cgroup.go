package memory

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// ControlGroups lists a process's control groups for one controller, of either version, and all their
// ancestors: a batch system sets its limits there. The process is "self" or an id, and root is "/".
func ControlGroups(root fs.FS, process, controller string) (folders []string) {
	groups, _ := fs.ReadFile(root, path.Join("proc", process, "cgroup"))
	for line := range strings.Lines(string(groups)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		more := controllers == "" || slices.Contains(strings.Split(controllers, ","), controller)
		for group = path.Join("/", group); more; group = path.Dir(group) {
			folders = append(folders, path.Join("sys/fs/cgroup", controllers, group))
			more = group != "/"
		}
	}
	return folders
}

// Limits returns the two words that follow key on the first line of a file that starts with it.
// A word that is missing, negative or no number, such as "max", is no limit: +Inf.
func Limits(root fs.FS, file, key string) [2]float64 {
	numbers := [2]float64{math.Inf(1), math.Inf(1)}
	text, _ := fs.ReadFile(root, file)
	for line := range strings.Lines(string(text)) {
		if rest, found := strings.CutPrefix(line, key); found {
			for k, word := range strings.Fields(rest) {
				if value, err := strconv.ParseFloat(word, 64); err == nil && value >= 0 && k < len(numbers) {
					numbers[k] = value
				}
			}
			break
		}
	}
	return numbers
}
