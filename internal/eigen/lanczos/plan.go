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
	locked, active := divide(leading)
	lockAt := m.share(min(m.Tolerance, lockTolerance))

	switch least := math.Abs(last.value); {
	case !settled(locked, lockAt): // The run was resumed with a tighter tolerance.
		return plan{newStage: true}
	case top.floor > lockAt*least && top.value > max(stageSpread*least, trust*top.floor):
		// The rounding of large eigenvalues hides the small ones, until the large are locked.
		keep := slices.DeleteFunc(leading, func(p pair) bool { return !p.locked && stageSpread*p.value < top.value })
		_, large := divide(keep)
		return plan{newStage: settled(large, 0), keep: keep}
	case m.count.pending > 0 && (m.count.guessed == 1 || m.crowded(active, last)):
		return plan{newStage: settled(active, lockAt), keep: leading}
	}

	floor, least, total := 0.0, math.Inf(1), 0.0
	for _, p := range leading {
		floor, least, total = max(floor, p.floor), min(least, math.Abs(p.value)), math.Hypot(total, p.relative())
	}
	certain := m.Operator.metric == nil && !m.Altered && trust*floor < m.Tolerance*least
	converged := certain && total <= m.Tolerance || settled(active, m.share(m.Tolerance))
	done := converged && m.searched(len(active), last)
	return plan{done: done, certain: done && certain}
}

// share is each pair's part of a tolerance, with a margin for the loop's own measure.
func (m *Method) share(tolerance float64) float64 {
	return tolerance / (2 * math.Sqrt(float64(m.Rank)))
}

func divide(all []pair) (locked, active []pair) {
	for _, p := range all {
		if p.locked {
			locked = append(locked, p)
		} else {
			active = append(active, p)
		}
	}
	return locked, active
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
	if m.count.pending == 0 { // The basis spans the space.
		return true
	}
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
	return settled([]pair{next}, min(m.Tolerance, lockTolerance)) ||
		next.residual <= 0.01*(last.value-next.value)/math.Sqrt(float64(m.Dim))
}
