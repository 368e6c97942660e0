package dprgt

import (
	"hash/crc32"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/manifold"
)

// exact is the update when M is the exact mean. Then s = M(grad f_i), and agents
// that compute alike reach the same x without sending it.
//
// Unlike processors do not compute alike, and might even judge a step
// differently. So which messages are sent depends only on maxima that all have
// agreed on, and while checksums of the agents' points differ, x is mixed too.
type exact struct {
	*Accelerated
	network averager
}

// rounding is the error of the objective, relative to the mean of |f_i|.
const rounding = 1e-13

// rounded is a problem whose objective is a small difference of large terms. After Prepare it knows the error.
type rounded interface{ Rounding() float64 }

// The values that follow local in a message: two means, and then maxima. A value and
// its negative show whether all agents have the same.
const (
	sentObjective = iota
	sentMagnitude
	sentStationarity
	sentChecksum
	sentNegatedChecksum
	sentAccepted // the objective at x
	sentNegatedAccepted
	trailer
)

func (e *exact) update(k int) error {
	if err := e.begin(); err != nil {
		return err
	}
	trial, checksum, mixed := e.work, uint32(0), e.status[apart] != 0
	dense.Add(dense.Data(trial), dense.Data(e.x), -e.config.Step(k), dense.Data(e.direction))
	if mixed {
		checksum = crc32.ChecksumIEEE(memory.Bytes(dense.Data(trial)))
		e.network.Mean(dense.Data(trial), 0)
	}
	err := e.config.Manifold.Project(trial, trial)
	if err != nil {
		trial.Copy(e.x)
		e.control[stationarity] = math.NaN()
	}
	sent := e.share(trial, checksum)
	e.control[agreedStationarity] = sent[sentStationarity]
	switch {
	case sent[sentAccepted] != -sent[sentNegatedAccepted]: // Some kept the last step and some did not.
		e.status[evaluated] = 0
		fallthrough
	case e.status[apart] != 0 && !mixed: // The mean is of values at different points.
		copy(e.local, e.tracked)
		return err
	}

	dense.Add(dense.Data(e.step), dense.Data(trial), -1, dense.Data(e.x))
	if fraction := e.judge(sent[sentObjective]); fraction < 1 {
		e.retreat(fraction)
		return err
	}
	dense.Add(dense.Data(e.change), dense.Data(e.gradient), -1, dense.Data(e.tracker))
	copy(dense.Data(e.x), dense.Data(trial))
	e.accept(sent)
	e.limitMomentum(k)
	e.learn()
	e.setDirection()
	return err
}

// limitMomentum spares a large point the copies that a short run gains nothing
// from. Every agent holds them, and reads each twice an update.
func (e *exact) limitMomentum(k int) {
	const large, few, shortRun = 1 << 14, 4, 16
	if len(dense.Data(e.x)) >= large {
		e.momentum.Limit(few + max(k-shortRun, 0))
	}
}

// begin evaluates the first point, unless that has been done. All agents get the same error.
func (e *exact) begin() error {
	if e.status[evaluated] == 0 {
		_ = e.config.Manifold.Project(e.x, e.x) // A point that is not finite shows in the objective.
		e.model.Calibrate(e.statistics(e.local), e.x)
		sent := e.share(e.x, 0)
		if e.status[apart] != 0 {
			e.network.Mean(dense.Data(e.x), 0)
			_ = e.config.Manifold.Project(e.x, e.x)
			sent = e.share(e.x, uint32(e.network.Rank())) // Their momenta may differ as well.
		}
		e.accept(sent)
		e.setDirection()
	}
	if !dense.Finite(e.status[objective]) {
		e.control[agreedStationarity] = math.NaN()
		return manifold.ErrNotFinite
	}
	return nil
}

// share evaluates a point, replaces local by its mean, and returns the trailer.
func (e *exact) share(x *mat.Dense, checksum uint32) (sent []float64) {
	value := e.evaluate(x)
	if e.config.Network.Size() > 1 {
		checksum = crc32.Update(checksum, crc32.IEEETable, memory.Bytes(dense.Data(x)))
	}
	message := append(e.local, value, math.Abs(value), e.control[stationarity],
		float64(checksum), -float64(checksum), e.status[objective], -e.status[objective])
	e.network.Mean(message, trailer-sentStationarity)
	sent = message[len(e.local):]
	e.status[apart] = min(sent[sentChecksum]+sent[sentNegatedChecksum], 1)
	return sent
}

// accept makes what was last shared the gradient and the objective at x.
func (e *exact) accept(sent []float64) {
	copy(e.tracked, e.local)
	e.status[restarted] = 0
	e.status[evaluated], e.status[objective], e.status[magnitude] = 1, sent[sentObjective], sent[sentMagnitude]
	e.prepare()
	if problem, ok := e.config.Problem.(rounded); ok {
		e.status[magnitude] = max(e.status[magnitude], problem.Rounding()/rounding)
	}
}

// judge returns 1 for a step to keep, and otherwise the fraction of it to try next.
func (e *exact) judge(value float64) (fraction float64) {
	const (
		short       = 1e-6 // over a step of this length the objective is all but quadratic
		negligible  = 1e-15
		least, most = 0.1, 0.5
	)
	step := dense.Data(e.step)
	first, last := kernel.Dot(step, dense.Data(e.tracker)), kernel.Dot(step, dense.Data(e.gradient))
	rise := value - e.status[objective]
	if !dense.Finite(rise, last) {
		return least
	}
	length := e.model.Length(e.step)
	if length < short || math.Abs(rise) < rounding*e.status[magnitude] {
		rise = (first + last) / 2 // The slopes know it better.
	}
	if rise <= 0 || length < negligible {
		return 1
	}
	// The least point of the cubic that has these slopes and this rise.
	bend := first + last - 3*rise
	root := math.Sqrt(bend*bend - first*last)
	if fraction = 1 - (last+root-bend)/(last-first+2*root); fraction > least {
		return min(fraction, most)
	}
	return least
}

// retreat keeps x, and shortens the direction.
func (e *exact) retreat(fraction float64) {
	floats.Scale(fraction, dense.Data(e.direction))
	e.control[radius] = e.model.Length(e.direction)
	copy(e.local, e.tracked) // The statistics at a bad point may not be finite.
}

// Evaluated returns f at Point, and the mean there of the lowered Riemannian
// gradients followed by the curvature statistics. They are nil unless all agents
// are at one point and have them already.
func (a *Accelerated) Evaluated() (value float64, means []float64) {
	if a.status[evaluated] != 0 && a.status[apart] == 0 {
		return a.status[objective], a.tracked
	}
	return 0, nil
}

// Begin does what exact mixing must do before the first update, so that Evaluated
// can describe the start. Step does it otherwise. All agents call it, or none.
func (a *Accelerated) Begin() {
	if e, ok := a.mixer.(*exact); ok {
		_ = e.begin() // Step will report it.
	}
}
