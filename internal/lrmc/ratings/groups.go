package ratings

import (
	"dprg-mpi/comm"
	"dprg-mpi/problems"
)

// FindGroups counts the groups of rows and columns that no entry links to one another: the connected components. If
// there are several, the model records them. Every agent calls it, and it makes collective calls.
func (m *Model) FindGroups(a problems.Columns, t comm.Transport) (count int) {
	sets := make(disjointSets, a.Rows)
	for i := range sets {
		sets[i] = int32(i)
	}
	for j := range len(a.Start) - 1 {
		rows := a.Index[a.Start[j]:a.Start[j+1]]
		for _, i := range rows {
			sets.join(rows[0], i)
		}
	}
	sets.agree(t)

	numbers := map[int32]int{}
	rows, columns := make([]int, a.Rows), make([]int, len(a.Start)-1)
	for i, entries := range m.RowCounts {
		if root := sets.root(int32(i)); entries > 0 {
			if _, known := numbers[root]; !known {
				numbers[root] = len(numbers)
			}
			rows[i] = numbers[root]
		}
	}
	if len(numbers) > 1 {
		for j := range columns {
			if a.Start[j] < a.Start[j+1] {
				columns[j] = rows[a.Index[a.Start[j]]]
			}
		}
		m.Rows.Group, m.Columns.Group = rows, columns
	}
	return len(numbers)
}

// disjointSets has each item's parent. The root of a set is its largest item.
type disjointSets []int32

func (s disjointSets) root(k int32) int32 {
	for s[k] != k {
		s[k] = s[s[k]]
		k = s[k]
	}
	return k
}

func (s disjointSets) join(a, b int32) {
	a, b = s.root(a), s.root(b)
	s[min(a, b)] = max(a, b)
}

// agree joins the sets of all agents: each item joins the largest root that any agent has for it, until none changes.
func (s disjointSets) agree(t comm.Transport) {
	roots := make([]float64, len(s))
	for changed := []float64{1}; changed[0] > 0; t.Reduce(changed, comm.Max) {
		for k := range s {
			roots[k] = float64(s.root(int32(k)))
		}
		t.Reduce(roots, comm.Max)
		changed[0] = 0
		for k, root := range roots {
			if s.root(int32(k)) != int32(root) {
				s.join(int32(k), int32(root))
				changed[0] = 1
			}
		}
	}
}
