package kernel

import (
	"math"
	"sort"
)

// Completion fits the columns of a partly observed matrix to the span of x.
type Completion struct {
	// Scales, unless nil, multiplies the residual of each entry: it has the roots of their weights.
	Scales []float64

	columns Sparse
	rows, r int
	width   int       // of x: r, and 1 more if it has shifts
	stride  int       // of the padded x and gradients
	first   []int     // part p has columns [first[p], first[p+1])
	batches []batches // for each part; nil if the plain twin does all
	team    *team
	fitters []fitter // one for each worker
	// Each part sums into storage of its own. Unless rows need padding, the first gradient is the caller's.
	gradients, totals partials // totals has outer, then the loss

	// The call in progress.
	x, v    []float64 // x is the caller's, or a padded copy
	penalty penalty
	slack   []float64
}

// A penalty is one ridge for all coefficients of a column, or else one for each.
type penalty struct {
	ridge float64
	each  []float64 // r constants, then r amounts for each entry of the column
}

// A fitter is one thread's scratch, large enough for whichever part falls to it.
type fitter struct {
	batch  []float64
	column *column
}

const (
	// A part has enough entries to repay waking a thread, and enough for each row to dwarf the
	// clearing and summing of its own gradient.
	completionGrain  = 1 << 15
	entriesForOneRow = 32
)

// NewCompletion keeps columns, each line of which is a data column: row indices Ω and values a.
// Between calls of Solve the caller may change the values, but not Start or Index.
func NewCompletion(columns Sparse, rows, r, threads int) *Completion {
	return newCompletion(columns, rows, r, r, threads)
}

// NewShiftedCompletion is NewCompletion for an x and a gradient of r + 1 columns. The last has the
// coefficient 1 in every fit, so that it shifts each row.
func NewShiftedCompletion(columns Sparse, rows, r, threads int) *Completion {
	require(r > 0, "NewShiftedCompletion: size out of range")
	return newCompletion(columns, rows, r, r+1, threads)
}

func newCompletion(columns Sparse, rows, r, width, threads int) *Completion {
	lines := columns.lines()
	require(min(rows, r) >= 0 && max(rows, lines) <= math.MaxInt32, "NewCompletion: size out of range")
	entries, longest := 0, 0
	for k := range lines {
		index, _ := columns.line(k)
		require(len(index) <= math.MaxInt32, "NewCompletion: size out of range")
		for _, i := range index {
			require(i >= 0 && int(i) < rows, "NewCompletion: index out of range")
		}
		entries, longest = entries+len(index), max(longest, len(index))
	}

	parts := partCount(entries, max(completionGrain, entriesForOneRow*rows))
	c := &Completion{columns: columns, rows: rows, r: r, width: width, stride: roundUp(width, rowUnit), first: []int{0}}
	for p := 1; p < parts; p++ {
		c.first = append(c.first, sort.SearchInts(columns.Start, columns.Start[0]+entries/parts*p))
	}
	c.first = append(c.first, lines)
	c.team = newTeam(threads, c.solvePart)
	for range c.team.workers(parts) {
		c.fitters = append(c.fitters, fitter{batchScratch(r, longest), newColumn(r, longest)})
	}
	c.gradients, c.totals = newPartials(parts), newPartials(parts)
	if !plain() && r > 0 {
		c.batches = make([]batches, parts)
		newTeam(threads, func(p, _ int) {
			c.batches[p] = newBatches(columns, c.first[p], c.first[p+1], r)
		}).run(parts)
	}
	return c
}

// Solve finds v = argmin ‖x_Ω v − a‖² + ridge‖v‖² for every column: the shortest such v if x_Ω has
// too few rows or is numerically rank-deficient. It writes v (columns x r), grad (rows x r) =
// Σ (x_Ω v − a) vᵀ scattered to the rows Ω, and outer (r x r) = Σ v vᵀ. It returns Σ ‖x_Ω v − a‖²,
// summed from the residuals so that it stays accurate near 0.
func (c *Completion) Solve(grad, v, outer, x []float64, ridge float64) float64 {
	require(ridge >= 0, "Completion.Solve: ridge is negative")
	return c.solve(grad, v, outer, x, penalty{ridge: ridge})
}

// SolveEach is Solve with a ridge for each coefficient, which must be positive. That of coefficient k
// in a column of n entries is ridges[k] + n·ridges[r+k].
//
// Unless it is nil, slack gets 1 less the leverage of each entry: the share of a change in the
// entry that its column's fit leaves in its residual. It is 0 in a column that is numerically singular.
func (c *Completion) SolveEach(grad, v, outer, slack, x, ridges []float64) float64 {
	require(slack == nil || len(slack) == len(c.columns.Value), "Completion.SolveEach: slack is not one for each value")
	require(len(ridges) == 2*c.r, "Completion.SolveEach: ridges is not 2 x r")
	c.slack = slack
	return c.solve(grad, v, outer, x, penalty{each: ridges})
}

func (c *Completion) solve(grad, v, outer, x []float64, p penalty) float64 {
	r, parts := c.r, len(c.first)-1
	require(isMatrix(x, c.rows, c.width) && len(grad) == len(x), "Completion.Solve: grad and x are not rows x r")
	require(isMatrix(v, c.first[parts], r), "Completion.Solve: v is not columns x r")
	require(isMatrix(outer, r, r), "Completion.Solve: outer is not r x r")
	require(c.Scales == nil || len(c.Scales) == len(c.columns.Value), "Completion.Solve: not one scale for each value")

	if c.stride == c.width {
		c.x, c.gradients.terms[0] = x, grad
	} else {
		c.x = resized(c.x, c.rows*c.stride)
		copyRows(c.x, c.stride, x, c.width, c.rows, c.width)
	}
	c.v, c.penalty = v, p
	c.team.run(parts)
	c.v, c.slack = nil, nil
	if sum := c.gradients.sum(); c.stride == c.width {
		c.x, c.gradients.terms[0] = nil, nil
	} else {
		copyRows(grad, c.width, sum, c.stride, c.rows, c.width)
	}
	totals := c.totals.sum()
	copy(outer, totals)
	return totals[r*r]
}

func copyRows(dst []float64, dstStride int, src []float64, srcStride, rows, r int) {
	for i := range rows {
		copy(dst[i*dstStride:][:r], src[i*srcStride:])
	}
}

func (c *Completion) solvePart(part, worker int) {
	r, w := c.r, c.fitters[worker]
	from, to := c.first[part], c.first[part+1]
	grad, totals, v := c.gradients.zeroed(part, len(c.x)), c.totals.zeroed(part, r*r+1), c.v[from*r:to*r]
	clear(v)

	loss := 0.0
	if c.batches == nil {
		for k := from; k < to; k++ {
			loss += c.solveColumn(w.column, grad, k)
		}
	} else {
		var hard []int32
		loss, hard = c.batches[part].fit(grad, w.batch, c)
		for _, k := range hard {
			loss += c.solveColumn(w.column, grad, int(k))
		}
	}
	Cross(totals[:r*r], v, v, r, r)
	totals[r*r] = loss
}

// scale is that of entry e in column k.
func (c *Completion) scale(k, e int) float64 {
	if c.Scales == nil {
		return 1
	}
	return c.Scales[c.columns.Start[k]+e]
}

// solveColumn writes v for column k, adds to grad and returns the column's loss.
func (c *Completion) solveColumn(w *column, grad []float64, k int) float64 {
	index, _ := c.columns.line(k)
	v := c.v[k*c.r:][:c.r]
	w.gather(c, k)
	factored := w.fitNormal(v, w.target, c.penalty.ridge)
	if !factored {
		w.fitSVD(v, w.target, c.penalty.ridge)
	}
	for e := 0; c.slack != nil && e < len(index); e++ {
		c.slack[c.columns.Start[k]+e] = 0
		if factored {
			c.slack[c.columns.Start[k]+e] = 1 - w.leverage(e)
		}
	}
	residual := w.residual[:len(index)]
	for e, i := range index {
		row, pull := grad[int(i)*c.stride:][:c.width], residual[e]*c.scale(k, e)
		axpy(row[:c.r], pull, v)
		if c.width > c.r {
			row[c.r] += pull
		}
	}
	return dotPlain(residual, residual)
}
