package bayes

import (
	"errors"
	"math"
	"slices"

	"dprg-mpi/internal/numeric/optim"
)

// layout opens a state. One of checkpoint format 2 opens with a step of x instead, which is never so long.
const layout = -3e300

var errSnapshot = errors.New("the snapshot is not that of this completion")

// State is all that the next step depends on. Its shape changes, so only Restore can read it back.
func (m *Method) State() [][]float64 {
	w := &transfer{parts: [][]float64{{layout}}}
	m.transfer(w)
	return append(w.parts, m.descent.momentum.Parts()...)
}

// Restore takes a new method to where a State was.
func (m *Method) Restore(state []float64) error {
	d, divided := m.data, m.data.slice.Divided()
	if len(state) > 0 && state[0] == layout {
		r := &transfer{reading: true, rest: state[1:]}
		if m.transfer(r); r.failed {
			return errSnapshot
		}
		if rest, ok := m.descent.momentum.Restore(r.rest); !ok || len(rest) > 0 {
			return errSnapshot
		}
	} else if d.divide(m.config.RowCounts, false); !m.restoreFormat2(state) {
		return errSnapshot
	}
	if divided && !d.slice.Divided() { // It is from an earlier release, or from processors that were alike.
		d.divide(m.config.RowCounts, true)
		for _, e := range []*estimate{m.current, m.best} {
			if e != nil {
				e.x = slices.Clone(d.slice.Of(e.x, d.widthAt(e.rank())))
			}
		}
		m.adopt(m.current)
		m.descent.reset()
	}
	return nil
}

// transfer writes or reads all but the momentum. In reading, the values read so far give the shape of the rest.
func (m *Method) transfer(t *transfer) {
	d := m.data
	divided, concluded := d.slice.Divided(), m.best != nil
	t.values(&divided, &concluded, &d.energy, &m.updates, &m.draws,
		(*int)(&m.phase), &m.record, &m.stalled, &m.drift,
		&m.starts, &m.lowered, &m.retries, &m.sought, &m.temperature)
	if t.reading {
		d.divide(m.config.RowCounts, divided)
	}
	m.adopt(m.transferEstimate(t, m.current))
	if concluded {
		m.best = m.transferEstimate(t, m.best)
	}

	s := m.descent
	blocked, summed := s.blocks != nil, s.blocks != nil && s.blocks.factors != nil
	t.values(&s.fraction, &s.slope, &s.gain, &s.steps, &blocked, &summed)
	t.vectors(s.last, s.direction)
	if blocked {
		if t.reading {
			s.blocks = &blocks{data: d}
		}
		if t.reading && summed {
			s.blocks.factors = make([]float64, s.blocks.size()*d.slice.Count)
		}
		t.values(&s.blocks.life)
		t.vectors(s.blocks.factors)
	}
}

func (m *Method) transferEstimate(t *transfer, e *estimate) *estimate {
	var rank int
	if !t.reading {
		rank = e.rank()
	}
	if t.values(&rank); t.reading {
		t.failed = t.failed || rank < 1 || rank > m.config.Rank
		if e = m.data.newEstimate(min(max(rank, 1), m.config.Rank)); m.config.Robust {
			e.scales = make([]float64, len(m.data.columns.Value))
		}
	}
	t.values(&e.noise, &e.freedom, &e.meanOffset, &e.rowOffsetRidge, &e.columnOffsetRidge,
		&e.objective, &e.gradientNorm, &e.stationarity, &e.misfit, &e.concentration, &e.visibleRank)
	for k := range e.directions {
		d := &e.directions[k]
		t.values(&d.strength, &d.relevance, &d.row.constant, &d.row.perEntry, &d.column.constant, &d.column.perEntry)
	}
	t.vectors(e.x, e.scales)
	return e
}

// restoreFormat2 takes the best estimate of such a state, and begins a stage there. The state has a momentum,
// 20 counters, the current and the best estimate at the full rank, and then what a new stage does not need.
func (m *Method) restoreFormat2(state []float64) bool {
	const counters, figures, startsAt = 20, 8, 19
	m.adopt(m.data.newEstimate(m.config.Rank))
	d, e := m.data, m.current
	first, length := optim.Depth*(2*len(e.x)+1)+counters, figures+2*(d.width+d.coefficients+d.rank)+len(e.x)
	if len(state) < first+2*length {
		return false
	}
	m.attempts = attempts{starts: int(state[first-counters+startsAt])}
	if state = state[first:]; state[length] > 0 { // The best estimate has a noise.
		state = state[length:]
	}
	rows, columns := make([]float64, 2*d.width), make([]float64, 2*d.coefficients)
	strength, relevance := make([]float64, d.rank), make([]float64, d.rank)
	r := &transfer{reading: true, rest: state}
	r.values(&e.noise, &e.freedom, &e.meanOffset, &e.objective, &e.misfit, &e.gradientNorm, &e.stationarity,
		&e.concentration)
	r.vectors(rows, columns, strength, relevance, e.x)
	for k := range e.directions {
		e.directions[k] = direction{
			strength[k], relevance[k], ridge{rows[k], rows[d.width+k]}, ridge{columns[k], columns[d.coefficients+k]},
		}
	}
	if d.offsets {
		e.rowOffsetRidge, e.columnOffsetRidge = rows[d.width-1], columns[d.rank]
	}
	m.enter(learning)
	return true
}

// transfer moves typed fields to the parts of a state, or from its values.
type transfer struct {
	reading, failed bool
	parts           [][]float64
	rest            []float64
}

func (t *transfer) vectors(vectors ...[]float64) {
	if !t.reading {
		t.parts = append(t.parts, vectors...)
		return
	}
	rest, ok := optim.Fill(vectors, t.rest)
	t.rest, t.failed = rest, t.failed || !ok
}

// values takes pointers to float64, int and bool.
func (t *transfer) values(fields ...any) {
	for _, field := range fields {
		value := []float64{0}
		switch field := field.(type) {
		case *float64:
			value[0] = *field
			t.vectors(value)
			*field = value[0]
		case *int:
			value[0] = float64(*field)
			t.vectors(value)
			*field = int(math.Round(value[0]))
		case *bool:
			if *field {
				value[0] = 1
			}
			t.vectors(value)
			*field = value[0] != 0
		}
	}
}
