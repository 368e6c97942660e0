package lanczos

import (
	"math"
	"slices"
)

// plan is what to do next. If nothing is set, the basis grows.
type plan struct {
	done    bool
	certain bool // done, and rounding is far too small to matter to any eigenvalue
	// newStage asks to lock the pairs in keep, and to begin again at random.
	newStage bool
	keep     []pair
}

const (
	// stageSpread is the ratio of eigenvalues beyond which the smaller may need a stage of their own.
	stageSpread = 1e3
	// lockTolerance is the loosest at which a pair is locked, as its error passes on to all later ones.
	lockTolerance = 1e-8
	// trust is how far rounding must lie below the tolerance for the recurrence's residuals to be believed.
	trust = 100
)

// plan depends only on what all agents share.
func (m *Method) plan() plan {
	if m.failed {
		return plan{done: true}
	}
	leading := m.leading()
	last, top := leading[len(leading)-1], m.ritz.at(0, false)
	active := slices.DeleteFunc(slices.Clone(leading), func(p pair) bool { return p.locked })
	// Each pair's share of the tolerance, with a margin for the loop's own measure.
	each := min(m.Tolerance, lockTolerance) / (2 * math.Sqrt(float64(m.Rank)))

	if !settled(slices.DeleteFunc(slices.Clone(leading), func(p pair) bool { return !p.locked }), each) {
		return plan{newStage: true} // The run was resumed with a tighter tolerance.
	}
	// The rounding of large eigenvalues hides the small ones, until the large are locked.
	if least := math.Abs(last.value); top.floor > each*least && top.value > max(stageSpread*least, trust*top.floor) {
		large := slices.DeleteFunc(leading, func(p pair) bool { return !p.locked && stageSpread*p.value < top.value })
		return plan{newStage: settled(slices.DeleteFunc(slices.Clone(large), func(p pair) bool { return p.locked }), 0), keep: large}
	}
	whole := m.count.pending == 0 // The basis spans the space, so nothing is missed.
	if !whole && (m.count.guessed == 1 || m.crowded(active, last)) {
		return plan{newStage: settled(active, each), keep: leading}
	}

	floor, least, total := 0.0, math.Inf(1), 0.0
	for _, p := range leading {
		floor, least, total = max(floor, p.floor), min(least, math.Abs(p.value)), math.Hypot(total, p.relative())
	}
	certain := m.Operator.metric == nil && !m.Altered && trust*floor < m.Tolerance*least
	converged := certain && total <= m.Tolerance || settled(active, m.Tolerance/(2*math.Sqrt(float64(m.Rank))))
	done := converged && (whole || m.searched(len(active), last))
	return plan{done: done, certain: done && certain}
}

// settled reports whether every residual is within a relative tolerance, or as small as rounding lets it be.
func settled(some []pair, tolerance float64) bool {
	return !slices.ContainsFunc(some, func(p pair) bool { return p.residual > max(tolerance*math.Abs(p.value), p.floor) })
}

// crowded reports whether a block's width of eigenvalues lie above the last one sought, and too close together
// for their residuals to tell them apart. A stage finds no more copies than that, so there may be others.
func (m *Method) crowded(active []pair, last pair) bool {
	for k := 0; k+width <= len(active); k++ {
		first, blur := active[k], 0.0
		for _, p := range active[k : k+width] {
			blur = max(blur, p.residual, 4*p.floor)
		}
		above := first.value-last.value > m.Tolerance*math.Abs(first.value)+4*first.floor
		if above && first.value-active[k+width-1].value <= trust*blur {
			return true
		}
	}
	return false
}

// searched reports whether the stage has gone far enough to show an eigenvalue above the last one sought, if
// there were one besides the `found` active ones.
func (m *Method) searched(found int, last pair) bool {
	// A random block has a small residual on a nearly flat spectrum, and only a few passes show what stands out.
	if m.count.solved < found+3*width {
		return false
	}
	if !last.locked {
		return true
	}
	// The next Ritz vector holds at most residual/gap of a missed eigenvector. The start held about 1/√d
	// of it, and each pass has added to that.
	next := m.ritz.at(found, false)
	return settled([]pair{next}, 0) ||
		next.residual <= max(0.01*(last.value-next.value)/math.Sqrt(float64(m.Dim)), min(m.Tolerance, lockTolerance)*math.Abs(last.value))
}
