package shard

import (
	"math/rand/v2"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/numeric/dense"
)

// split returns the function that tells which agent owns each of so many items.
// Shuffled or not, the agents' counts are those of dense.Share.
func (f *files) split(items int) func(item int) int {
	count, extra := items/f.Size(), items%f.Size()
	contiguous := func(item int) int {
		if item < extra*(count+1) {
			return item / (count + 1)
		}
		return (item - extra) / count
	}
	if !f.Shuffle {
		return contiguous
	}
	owners := make([]int32, items)
	for item := range owners {
		owners[item] = int32(contiguous(item))
	}
	rand.New(rand.NewPCG(f.Seed, 0)).Shuffle(items, func(i, j int) { owners[i], owners[j] = owners[j], owners[i] })
	return func(item int) int { return int(owners[item]) }
}

// homes returns the function that tells where each of so many items goes.
func (f *files) homes(items int) func(item int32) home {
	owner := f.split(items)
	if !f.Shuffle {
		firsts := make([]int32, f.Size())
		for agent := range firsts {
			first, _ := dense.Share(items, f.Size(), agent)
			firsts[agent] = int32(first)
		}
		return func(item int32) home {
			agent := owner(int(item))
			return home{int32(agent), item - firsts[agent]}
		}
	}
	numbers, counts := make([]int32, items), make([]int32, f.Size())
	for item := range numbers {
		numbers[item] = counts[owner(item)]
		counts[owner(item)]++
	}
	return func(item int32) home { return home{int32(owner(int(item))), numbers[item]} }
}

// share returns this agent's range of so many items.
func (f *files) share(items int) (first, count int) { return dense.Share(items, f.Size(), f.Rank()) }

// span returns a range of this agent's table.
func (f *files) span(first, count int, columns []int) table.Range {
	return table.Range{First: first, Count: count, Columns: columns, MayBeMissing: f.MayBeMissing}
}

// piece returns the records of its file that this agent parses.
func (f *files) piece() (first, count int) {
	if f.private {
		return 0, f.mine.Pieces()
	}
	return f.share(f.mine.Pieces())
}

// owned returns this agent's items, in order.
func (f *files) owned(items int) []int {
	first, count := f.share(items)
	if f.Shuffle {
		first = 0
	}
	owner, mine := f.split(items), make([]int, 0, count)
	for item := first; len(mine) < count; item++ {
		if owner(item) == f.Rank() {
			mine = append(mine, item)
		}
	}
	return mine
}
