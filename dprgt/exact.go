package dprgt

import (
	"hash/crc32"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
)

// exact is the update when M is the exact mean. Then s = M(grad f_i), and agents
// that compute alike reach the same x without sending it.
//
// Unlike processors do not compute alike, and might even judge a step
// differently. So which messages are sent depends only on maxima that all have
// agreed on, and while checksums of the agents' points differ, x is mixed too.
//
// If the rows are divided, the mean is cut in two. Its first half gives each agent
// its rows of s, and its second half hands round the new x. Each row then has one
// owner and every decision rests on sums, so the agents cannot drift apart.
type exact struct {
	*Accelerated
	network   averager
	euclidean *mat.Dense // all rows of this agent's gradient, if the rows are divided
}

func newExact(a *Accelerated) *exact {
	e := &exact{Accelerated: a, network: a.config.Network.(averager)}
	if _, r := a.point.Dims(); a.rows.Divided() {
		e.euclidean = dense.Over(a.rows.Room(r), r)
	}
	return e
}

// rounding is the error of the objective, relative to the mean of |f_i|.
const rounding = 1e-13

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
	x, before, checksum, mixed := dense.Data(e.x), dense.Data(e.work), uint32(0), e.status[apart] != 0
	copy(before, x)
	dense.Add(x, x, -e.config.Step(k), dense.Data(e.direction))
	if mixed {
		checksum = crc32.ChecksumIEEE(memory.Bytes(x))
		e.network.Mean(x, 0)
	}
	err := e.project()
	if err != nil {
		e.takeBack(before)
		e.control[stationarity] = math.NaN()
	}
	sent := e.share(checksum)
	e.control[agreedStationarity] = sent[sentStationarity]
	switch {
	case sent[sentAccepted] != -sent[sentNegatedAccepted]: // Some kept the last step and some did not.
		e.status[evaluated] = 0
		fallthrough
	case e.status[apart] != 0 && !mixed: // The mean is of values at different points.
		e.takeBack(before)
		return err
	}

	dense.Add(dense.Data(e.step), x, -1, before)
	length := e.model.Length(e.step)
	if fraction := e.judge(sent[sentObjective], length); fraction < 1 {
		e.takeBack(before)
		floats.Scale(fraction, dense.Data(e.direction))
		e.control[radius] = e.model.Length(e.direction)
		return err
	}
	dense.Add(dense.Data(e.change), dense.Data(e.gradient), -1, dense.Data(e.tracker))
	e.accept(sent)
	e.limitMomentum(k)
	e.learn(length)
	e.setDirection()
	return err
}

// project moves x onto the manifold, and gives every agent all its rows.
func (e *exact) project() error {
	done := e.rows.Divided() && e.model.Manifold().Project(e.x, e.x) == nil
	if e.spread(); done {
		return nil
	}
	return e.config.Manifold.Project(e.point, e.point)
}

// takeBack returns to an earlier x, with its gradient and statistics: those at a bad point may not be finite.
func (e *exact) takeBack(x []float64) {
	copy(dense.Data(e.x), x)
	e.spread()
	copy(e.local, e.tracked)
}

// limitMomentum spares a large point the copies that a short run gains nothing
// from. Each is read twice in an update.
func (e *exact) limitMomentum(k int) {
	const large, few, shortRun = 1 << 14, 4, 16
	if len(dense.Data(e.point)) >= large {
		e.momentum.Limit(few + max(k-shortRun, 0))
	}
}

// begin evaluates the first point, unless that has been done. All agents get the same error.
func (e *exact) begin() error {
	if e.status[evaluated] == 0 {
		_ = e.project() // A point that is not finite shows in the objective.
		e.whole.Calibrate(e.statistics(e.local), e.point)
		sent := e.share(0)
		if e.status[apart] != 0 {
			e.network.Mean(dense.Data(e.x), 0)
			_ = e.project()
			sent = e.share(uint32(e.network.Rank())) // Their momenta may differ as well.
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

// share evaluates x, replaces local by its mean, and returns the trailer.
func (e *exact) share(checksum uint32) (sent []float64) {
	var value float64
	message := e.local
	if e.rows.Divided() {
		value, message = e.reduce(), e.statistics(e.local)
	} else if value = e.evaluate(); e.config.Network.Size() > 1 {
		checksum = crc32.Update(checksum, crc32.IEEETable, memory.Bytes(dense.Data(e.x)))
	}
	message = append(message, value, math.Abs(value), e.control[stationarity],
		float64(checksum), -float64(checksum), e.status[objective], -e.status[objective])
	e.network.Mean(message, trailer-sentStationarity)
	sent = message[len(message)-trailer:]
	e.status[apart] = min(sent[sentChecksum]+sent[sentNegatedChecksum], 1)
	return sent
}

// reduce is evaluate for divided rows. It leaves this agent's rows of the mean gradient, and its own statistics.
func (e *exact) reduce() float64 {
	value := e.whole.Evaluate(e.euclidean, e.point)
	e.whole.Record(e.statistics(e.local))
	_, r := e.point.Dims()
	e.rows.Reduce(dense.Data(e.euclidean), r)
	floats.ScaleTo(dense.Data(e.gradient), 1/float64(e.config.Network.Size()), e.rows.Of(dense.Data(e.euclidean), r))
	e.model.Manifold().Tangent(e.gradient, e.x, e.gradient)
	return value
}

// accept makes what was last shared the gradient and the objective at x.
func (e *exact) accept(sent []float64) {
	copy(e.tracked, e.local)
	e.status[restarted] = 0
	e.status[evaluated], e.status[objective], e.status[magnitude] = 1, sent[sentObjective], sent[sentMagnitude]
	e.prepare()
	e.status[magnitude] = max(e.status[magnitude], e.model.Rounding()/rounding)
}

// judge returns 1 for a step to keep, and otherwise the fraction of it to try next.
func (e *exact) judge(value, length float64) (fraction float64) {
	const (
		short       = 1e-6 // over a step of this length the objective is all but quadratic
		negligible  = 1e-15
		least, most = 0.1, 0.5
	)
	slopes := e.model.Dots(e.step, e.tracker, e.gradient)
	first, last := slopes[0], slopes[1]
	rise := value - e.status[objective]
	if !dense.Finite(rise, last) {
		return least
	}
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

// Evaluated returns f at Point, and the mean there of the lowered Riemannian
// gradients followed by the curvature statistics. They are nil unless all agents
// are at one point and each has all of them already.
func (a *Accelerated) Evaluated() (value float64, means []float64) {
	if a.status[evaluated] != 0 && a.status[apart] == 0 && !a.rows.Divided() {
		return a.status[objective], a.tracked
	}
	return 0, nil
}

// EvaluatedRows is Evaluated for agents that divide the rows, with only this
// agent's rows of the gradient. It is nil if they do not, or have not begun.
func (a *Accelerated) EvaluatedRows() *optim.Evaluation {
	if a.status[evaluated] == 0 || !a.rows.Divided() {
		return nil
	}
	return &optim.Evaluation{
		Objective: a.status[objective], Stationarity: a.control[stationarity],
		Gradient: dense.Data(a.tracker), Curvature: a.statistics(a.tracked),
	}
}

// Begin does what exact mixing must do before the first update, so that Evaluated
// can describe the start. Step does it otherwise. All agents call it, or none.
func (a *Accelerated) Begin() {
	if e, ok := a.mixer.(*exact); ok {
		_ = e.begin() // Step will report it.
	}
}
