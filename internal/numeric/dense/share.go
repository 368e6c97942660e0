package dense

// Share returns the range of items that numpy.array_split gives one of n agents.
func Share(items, n, rank int) (first, count int) {
	count, extra := items/n, items%n
	first = rank*count + min(rank, extra)
	if rank < extra {
		count++
	}
	return first, count
}
