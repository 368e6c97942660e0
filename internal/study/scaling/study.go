// Package scaling compares runs of one workload on more and more ranks.
package scaling

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/store/results"
)

// Study is the runs found, grouped by the resources that they had.
type Study struct {
	mode     string
	groups   []*group // by growing number of cores
	warnings []string
}

type resources struct{ agents, nodes, ranks, threads int }

// group is the repeats of one run.
type group struct {
	resources
	runs []*results.Summary
}

// Load reads the result folders at and below dirs. The mode is "strong", "weak",
// or "" to tell from the sizes of the problems.
func Load(dirs []string, mode string) (*Study, error) {
	s, groups := &Study{mode: mode}, map[resources]*group{}
	var first *results.Summary
	for _, dir := range runFolders(dirs) {
		run, err := results.ReadSummary(dir)
		switch {
		case !results.Exist(dir):
			s.warn("missing: %s has no results; see the job's log", dir)
			continue
		case err != nil:
			s.warn("failed: %v", err)
			continue
		case !run.Succeeded():
			s.warn("failed: %s ended with status %s, and is left out", dir, run.Status)
			continue
		}
		switch first = cmp.Or(first, run); {
		case workload(run) == workload(first):
		case run.Problem == first.Problem && automatic(run) && automatic(first) &&
			fmt.Sprint(run.Settings["rank"]) == fmt.Sprint(first.Settings["rank"]):
			s.warn("%s ran %s, and not %s: give --algorithm to compare like with like", dir, run.Algorithm,
				first.Algorithm)
		default:
			return nil, fault.Input("%s ran %s, but another run is %s: give the folders of one study",
				dir, workload(run), workload(first))
		}
		threads, _ := run.Settings["threads"].(float64)
		key := resources{run.Agents, run.Machine.Nodes, run.Machine.Ranks, int(threads)}
		if groups[key] == nil {
			groups[key] = &group{resources: key}
		}
		groups[key].runs = append(groups[key].runs, run)
	}
	if first == nil {
		return nil, fault.Input("no successful run is in %s (%s): name the --out folders of finished runs",
			strings.Join(dirs, ", "), strings.Join(s.warnings, "; "))
	}
	s.groups = slices.SortedFunc(maps.Values(groups), func(a, b *group) int {
		return cmp.Or(a.cores()-b.cores(), a.agents-b.agents, a.nodes-b.nodes, a.ranks-b.ranks, a.threads-b.threads)
	})
	var crowded []string
	for _, g := range s.groups {
		if k := slices.IndexFunc(g.runs, func(run *results.Summary) bool { return run.Machine.Oversubscribed }); k >= 0 {
			crowded = append(crowded, fmt.Sprintf("%d on %d", g.cores(), g.runs[k].Machine.Cores))
		}
	}
	if crowded != nil {
		s.warn("oversubscribed: ranks or their threads outnumbered the cores (%s), so these times say nothing of a cluster",
			strings.Join(crowded, ", "))
	}
	return s, s.settleMode()
}

func (s *Study) warn(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

func workload(run *results.Summary) string {
	return fmt.Sprintf("%s by %s at rank %v", run.Problem, run.Algorithm, run.Settings["rank"])
}

// automatic reports whether the program chooses this algorithm by itself, as it may on some numbers of ranks only.
func automatic(run *results.Summary) bool {
	return run.Algorithm == "lanczos" || strings.HasPrefix(run.Algorithm, "dprgt-acc")
}

// describe gives the size of a run's problem.
func describe(run *results.Summary) string {
	setting := func(name string) float64 {
		value, _ := run.Settings[name].(float64)
		return value
	}
	switch {
	case run.Data != nil:
		return fmt.Sprintf("%s, %d x %d with %d entries",
			filepath.Base(fmt.Sprint(run.Settings["data"])), run.Data.Rows, run.Data.Cols, run.Data.Entries)
	case setting("samples") > 0:
		return fmt.Sprintf("synthetic, %.0f x %.0f", size(run), setting("dim"))
	case setting("oversampling") > 0:
		rows, cols, r := setting("rows"), setting("cols"), setting("rank")
		return fmt.Sprintf("synthetic, %.0f x %.0f with about %.0f entries",
			rows, cols, min(setting("oversampling")*r*(rows+cols-r), rows*cols))
	case setting("cols") > 0:
		return fmt.Sprintf("synthetic, %.0f x %.0f", setting("rows"), setting("cols"))
	}
	return fmt.Sprintf("synthetic, of dimension %.0f", setting("dim"))
}

// runFolders returns the folders that have results, and the innermost ones that
// lack them: a study makes each run's folder before it submits the job.
func runFolders(dirs []string) (found []string) {
	for _, dir := range dirs {
		entries, _ := os.ReadDir(dir) // An unreadable folder is reported as a missing run.
		var inner []string
		for _, entry := range entries {
			if entry.IsDir() && !slices.Contains([]string{"checkpoint", "inputs", "logs"}, entry.Name()) {
				inner = append(inner, filepath.Join(dir, entry.Name()))
			}
		}
		if info, err := os.Stat(dir); err == nil && !info.IsDir() {
			continue // A shell pattern also matches the study's own files.
		} else if inner == nil || results.Exist(dir) {
			found = append(found, filepath.Clean(dir))
		} else {
			found = append(found, runFolders(inner)...)
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// size grows in proportion to a run's data.
func size(run *results.Summary) float64 {
	if run.Data != nil {
		return float64(run.Data.Entries)
	}
	if samples, ok := run.Settings["samples"].(float64); ok {
		return samples * float64(run.Agents)
	}
	cols, _ := run.Settings["cols"].(float64)
	return max(cols, 1)
}

func (s *Study) settleMode() error {
	strong, weak, base := true, true, s.groups[0].runs[0]
	for _, g := range s.groups {
		for _, run := range g.runs {
			growth := size(run) / size(base)
			strong = strong && math.Abs(growth-1) < 0.05
			weak = weak && math.Abs(growth*float64(base.Agents)/float64(run.Agents)-1) < 0.05
		}
	}
	switch {
	case s.mode != "":
	case strong:
		s.mode = "strong"
	case weak:
		s.mode = "weak"
	default:
		return fault.Input("the problem neither stays the same size nor grows with the agents: " +
			"give the folders of one study, or say which it is with --mode")
	}
	return nil
}
