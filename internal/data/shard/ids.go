package shard

import (
	"hash/crc32"
	"slices"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile/entries"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/collective"
)

// sortIDs returns the order of this agent's ids, by the comparison that suits those of all agents.
func sortIDs(t comm.Transport, ids []string) (order []int, compare func(a, b string) int) {
	kind := []float64{float64(entries.KindOf(ids))}
	t.Reduce(kind, comm.Max)
	order, compare = table.Positions(len(ids)), entries.IDKind(kind[0]).Comparison()
	slices.SortFunc(order, func(a, b int) int { return compare(ids[a], ids[b]) })
	return order, compare
}

// unite returns the sorted ids of all agents, and where this agent's are among them.
// The lists are merged in pairs, so no agent holds more than their union and one other.
func unite(t comm.Transport, ids []string) (all []string, places []int32) {
	order, compare := sortIDs(t, ids)
	all = collective.Fold(t, table.Pick(ids, order), func(a, b []string) []string {
		merged := make([]string, 0, max(len(a), len(b)))
		for len(a) > 0 && len(b) > 0 {
			switch order := compare(a[0], b[0]); {
			case order < 0:
				merged, a = append(merged, a[0]), a[1:]
			case order > 0:
				merged, b = append(merged, b[0]), b[1:]
			default:
				b = b[1:]
			}
		}
		return append(append(merged, a...), b...)
	})
	places, at := make([]int32, len(ids)), 0
	for _, k := range order {
		for all[at] != ids[k] {
			at++
		}
		places[k] = int32(at)
	}
	return all, places
}

// home is the agent that holds a column, and the column's number there. Both are -1 if none does.
type home struct{ Agent, Number int32 }

// locate finds the homes of the wanted ids, and counts the different ids that all agents want. Of several agents
// that hold an id, the first for which it is firm wins, or else the first. A nil firm means that all are.
//
// Each id goes only to the agent that its hash names, so no agent receives the ids of all.
func locate(t comm.Transport, held []string, firm []bool, wanted []string) (homes []home, distinct int) {
	type letter struct {
		Held, Wanted []string
		Numbers      []int32
		Firm         []bool
	}
	keeper := func(id string) int { return int(crc32.ChecksumIEEE([]byte(id))) % t.Size() }
	letters := make([]letter, t.Size())
	for k, id := range held {
		l := &letters[keeper(id)]
		l.Held, l.Numbers, l.Firm = append(l.Held, id), append(l.Numbers, int32(k)), append(l.Firm, firm == nil || firm[k])
	}
	for _, id := range wanted {
		l := &letters[keeper(id)]
		l.Wanted = append(l.Wanted, id)
	}
	letters = collective.AllToAll(t, letters)

	directory, asked := map[string]home{}, map[string]bool{}
	for _, firmly := range []bool{true, false} {
		for agent, l := range letters {
			for k, id := range l.Held {
				if _, taken := directory[id]; !taken && l.Firm[k] == firmly {
					directory[id] = home{int32(agent), l.Numbers[k]}
				}
			}
		}
	}
	answers := make([][]home, t.Size())
	for agent, l := range letters {
		for _, id := range l.Wanted {
			found, known := directory[id]
			if !known {
				found = home{-1, -1}
			}
			answers[agent], asked[id] = append(answers[agent], found), true
		}
	}
	answers = collective.AllToAll(t, answers)
	for _, id := range wanted {
		from := &answers[keeper(id)]
		homes, *from = append(homes, (*from)[0]), (*from)[1:]
	}
	return homes, collective.Total(t, len(asked))
}

// positions returns where each of ids is in all, or -1.
func positions(ids, all []string) []int32 {
	number := make(map[string]int, len(ids))
	for k, id := range ids {
		number[id] = k
	}
	found := slices.Repeat([]int32{-1}, len(ids))
	for position, id := range all {
		if k, ok := number[id]; ok {
			found[k] = int32(position)
		}
	}
	return found
}
