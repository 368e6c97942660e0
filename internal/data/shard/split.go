package shard

import (
	"math/rand/v2"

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

// localNumbers returns the place of each item among those of its owner.
func localNumbers(items, agents int, owner func(item int) int) []int32 {
	local, counts := make([]int32, items), make([]int32, agents)
	for item := range local {
		local[item] = counts[owner(item)]
		counts[owner(item)]++
	}
	return local
}

// piece returns the records of its file that this agent parses.
func (f *files) piece() (first, count int) {
	if f.private {
		return 0, f.mine.Pieces()
	}
	return dense.Share(f.mine.Pieces(), f.Size(), f.Rank())
}

// owned returns this agent's items, in order.
func (f *files) owned(items int) []int {
	first, count := dense.Share(items, f.Size(), f.Rank())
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
