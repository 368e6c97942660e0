package dense

import "dprg-mpi/internal/numeric/kernel"

// SelectLines returns some lines of a sparse matrix, in the storage of dst.
func SelectLines(dst, a kernel.Sparse, lines []int) kernel.Sparse {
	dst = kernel.Sparse{Start: append(dst.Start[:0], 0), Index: dst.Index[:0], Value: dst.Value[:0]}
	for _, line := range lines {
		first, end := a.Start[line], a.Start[line+1]
		dst.Index, dst.Value = append(dst.Index, a.Index[first:end]...), append(dst.Value, a.Value[first:end]...)
		dst.Start = append(dst.Start, len(dst.Index))
	}
	return dst
}
