package datafile

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/foreign"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
)

// Listing is the files that a path stands for, in natural order. A file may be followed by :DATASET.
type Listing struct {
	Files  []string
	passed []string // what might have been meant as data
}

// Notices names what was passed over, apart from hidden files and markers such as _SUCCESS.
func (l Listing) Notices() []string {
	if l.passed == nil {
		return nil
	}
	return []string{"passed over " + phrase.List(l.passed)}
}

// Name stands in messages for a list of files, such as a shell makes of a pattern.
func Name(files []string) string {
	if len(files) == 1 {
		return files[0]
	}
	return fmt.Sprintf("%s and %d more", files[0], len(files)-1)
}

// List expands a file, a folder or a pattern. If the path is the Name of the given files, it lists those.
// A path that is none of these is listed as it is, for Inspect to say what is wrong with it.
func List(path string, given []string) (Listing, error) {
	var l Listing
	found, dataset := given, ""
	if len(given) < 2 || path != Name(given) {
		if found, dataset = expand(path); found == nil {
			return Listing{Files: []string{path}}, nil
		}
	}
	if len(found) == 0 {
		return l, fault.Input("%s: no file matches this pattern", path)
	}
	for _, name := range found {
		if err := l.add(name, len(found) == 1); err != nil {
			return l, err
		}
	}
	if len(l.Files) == 0 {
		return l, fault.Input("%s: has no data file%s; name a file, a folder of files, or a pattern such as 'data/*/*.csv'",
			path, strings.Join(append([]string{""}, l.Notices()...), ", but "))
	}
	slices.SortFunc(l.Files, naturally)
	l.Files = slices.Compact(l.Files)
	for k := range l.Files {
		l.Files[k] += dataset
	}
	return l, nil
}

// expand returns the folder that a path names, or the matches of its pattern, and any :DATASET after either.
// It returns nil for a plain file, and for a path that is no pattern.
func expand(path string) (found []string, dataset string) {
	for end := len(path); end > 0; end = strings.LastIndexByte(path[:end], ':') {
		if info, err := os.Stat(path[:end]); err == nil && info.IsDir() {
			return []string{path[:end]}, path[end:]
		} else if err == nil {
			return nil, ""
		}
	}
	for end := len(path); end > 0 && strings.ContainsAny(path[:end], "*?["); end = strings.LastIndexByte(path[:end], ':') {
		// A shell writes [!a] where Go has [^a]. A malformed pattern matches nothing.
		if matches, _ := filepath.Glob(strings.ReplaceAll(path[:end], "[!", "[^")); matches != nil {
			return matches, path[end:]
		}
		found = []string{}
	}
	return found, ""
}

var (
	// marker matches hidden files, an editor's backups, and what Spark, Hadoop and Dask leave among their parts.
	marker = regexp.MustCompile(`^\.|~$|^_(SUCCESS|temporary|(common_)?metadata|started_|committed_|spark_metadata)`)
	// document matches what accompanies data, and what Spark would not read either.
	document = regexp.MustCompile(`(?i)^_|^(readme|license|md5sums?|sha\d+sums?)(\.|$)|` +
		`\.(md|json|xml|ya?ml|html?|pdf|png|jpe?g|log|crc|md5|sha\d+|py|sh|ipynb)$`)
)

// add lists a file, or the files of a folder. asked is whether the user named nothing else.
func (l *Listing) add(path string, asked bool) error {
	info, err := os.Stat(path)
	switch name := filepath.Base(path); {
	case !asked && (marker.MatchString(name) || IsCompanion(path)):
	case !asked && document.MatchString(name):
		l.passed = append(l.passed, path)
	case err == nil && info.IsDir():
		return l.addFolder(path)
	default:
		l.Files = append(l.Files, path)
	}
	return nil
}

// addFolder goes down only into the partitions of Hive and Spark, whose names are like year=2020.
func (l *Listing) addFolder(folder string) error {
	if err := foreign.RefuseFolder(folder); err != nil {
		return err
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return fault.Input("%s: cannot be listed: %w", folder, err)
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if info, err := os.Stat(path); err == nil && info.IsDir() && !strings.Contains(entry.Name(), "=") {
			if !marker.MatchString(entry.Name()) {
				l.passed = append(l.passed, "the folder "+path)
			}
		} else if err := l.add(path, false); err != nil {
			return err
		}
	}
	return nil
}

// naturally compares runs of digits by their value, so that chr2 comes before chr10.
func naturally(a, b string) int {
	digits := func(s string) string { return s[:len(s)-len(strings.TrimLeft(s, "0123456789"))] }
	x, y := a, b
	for x != "" && y != "" {
		m, n := digits(x), digits(y)
		if m == "" || n == "" {
			m, n = x[:1], y[:1]
		}
		x, y = x[len(m):], y[len(n):]
		if len(m)+len(n) > 2 {
			m, n = strings.TrimLeft(m, "0"), strings.TrimLeft(n, "0")
		}
		if order := cmp.Or(len(m)-len(n), strings.Compare(m, n)); order != 0 {
			return order
		}
	}
	return cmp.Or(len(x)-len(y), strings.Compare(a, b))
}
