package bayes

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/manifold"
)

func newDivided(c Config) *Method {
	m := New(c)
	m.data.divide(c.RowCounts, true)
	return m
}

// Between them these runs widen, lower their rank, anneal, start again, use the blocks and polish.
func TestEveryStateContinuesToTheSameBits(t *testing.T) {
	for _, c := range []struct {
		instance
		asked  int
		robust bool
	}{
		{instance{40, 60, 3, 30, 2.5, 0.1}, 4, false},
		{instance{50, 50, 14, 2, 1.9, 0.01}, 20, true},
		{instance{40, 40, 2, 1, -8, 0}, 6, false},
	} {
		a, _ := c.generate(1)
		for agents, build := range map[int]func(Config) *Method{1: New, 3: newDivided} {
			onAgents(t, agents, a, c.asked, func(config Config, start *mat.Dense) {
				config.Starts, config.Strict, config.Robust, config.Tolerance = 2, true, c.robust, 1e-6
				straight := build(config)
				straight.Begin(start)
				for k := 0; straight.phase != finished; k++ {
					resumed := New(config)
					if resumed.Restore(slices.Concat(straight.State()...)) != nil || k > 1000 {
						t.Errorf("%+v: the state of step %d is refused, or the run does not end", c, k)
						return
					}
					straight.Fit()
					if straight.Step(k) != nil || resumed.Step(k) != nil ||
						!slices.EqualFunc(straight.State(), resumed.State(), slices.Equal) {
						t.Errorf("%+v: step %d depends on more than the state", c, k)
					}
				}
				if c.noise > 0 && straight.starts != 2 {
					t.Errorf("%+v: it made %d starts", c, straight.starts)
				}
			})
		}
	}
}

func TestAStateOfAnotherLengthIsRefused(t *testing.T) {
	a, _ := instance{20, 30, 2, 2, 3, 0.1}.generate(1)
	m := begin(t, a, 2, nil)
	state := slices.Concat(m.State()...)
	for _, wrong := range [][]float64{nil, state[:9], state[:len(state)-1], append(state, 0), state[1:]} {
		if New(m.config).Restore(wrong) == nil {
			t.Errorf("%d values pass for %d", len(wrong), len(state))
		}
	}
}

func TestDividedRowsTakeTheStepsOfWholeOnes(t *testing.T) {
	a, _ := instance{61, 90, 4, 30, 2, 0.01}.generate(1)
	onAgents(t, 4, a, 5, func(c Config, start *mat.Dense) {
		c.Offsets = make([]float64, a.Rows)
		whole, divided := New(c), newDivided(c)
		for _, m := range []*Method{whole, divided} {
			m.Begin(start)
			m.descent.useBlocks()
			for k := range 20 {
				_ = m.Step(k)
			}
		}
		if len(divided.current.x) > 16*divided.data.width {
			t.Errorf("an agent keeps %d values of x", len(divided.current.x))
		}
		if got, want := divided.Fit(), whole.Fit(); !mat.EqualApprox(got.X, want.X, 1e-6) ||
			!floats.EqualApprox(got.V, want.V, 1e-5) || !floats.EqualApprox(got.RowOffsets, want.RowOffsets, 1e-6) {
			t.Error("the fits differ")
		}

		// A whole state, as an earlier release wrote them, goes on in slices.
		divided = newDivided(c)
		err := divided.Restore(slices.Concat(whole.State()...))
		for _, m := range []*Method{whole, divided} {
			for k := 20; k < 500 && m.phase != finished; k++ {
				_ = m.Step(k)
			}
		}
		if got, want := divided.current.misfit, whole.current.misfit; err != nil || got > 1.05*want || divided.phase != finished {
			t.Errorf("resumed in slices, the misfit is %g and not %g (%v)", got, want, err)
		}
	})
}

// unlikeProcessor changes the first message that it receives, in which the agents compare their kernels.
type unlikeProcessor struct {
	comm.Transport
	compared bool
}

func (p *unlikeProcessor) Exchange(message []float64, to []int, inbox [][]float64, from []int, meanwhile func()) {
	p.Transport.Exchange(message, to, inbox, from, meanwhile)
	if !p.compared {
		inbox[0][0], p.compared = inbox[0][0]+1, true
	}
}

func TestAgentsThatRoundDifferentlyEndWithOnePoint(t *testing.T) {
	a, _ := instance{30, 40, 2, 10, 3, 0}.generate(1)
	graph, _ := comm.Topology("ring", 2)
	c := begin(t, a, 2, nil).config
	floats.Scale(2, c.RowCounts) // Both agents hold all the columns.
	var points [2]*mat.Dense
	err := comm.RunLocal(2, func(transport comm.Transport) error {
		c, me := c, transport.Rank()
		c.Network, _ = comm.NewNetwork(&unlikeProcessor{Transport: transport}, graph)
		m := New(c)
		m.Begin(manifold.Random(manifold.NewStiefel(a.Rows, 2), 1))
		for k := range 10 {
			floats.Scale(1+1e-14*float64(me), m.descent.direction)
			_ = m.Step(k)
		}
		points[me] = m.Point()
		return nil
	})
	if err != nil || !mat.Equal(points[0], points[1]) {
		t.Errorf("the agents have drifted apart (%v)", err)
	}
}
