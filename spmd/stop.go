package spmd

const (
	// testEvery spaces the tests for convergence, each of which costs a gradient.
	testEvery = 50
	// backstopEvery is the spacing for a method that says when a test is worth making.
	backstopEvery = 2 * testEvery
	// nearSolution is the error below which a lack of progress is rounding, not divergence.
	nearSolution = 1e-6
	// rounding is the least error that a point can be said to have.
	rounding = 0x1p-53
)

// assess sets Status and Sample for the present iteration.
func (s *State) assess(settings *Settings, d *diagnostics) {
	last := s.Iteration >= settings.MaxIterations
	test := settings.Tolerance > 0 && (last || s.testDue(settings.Tolerance))
	report, halted := s.reportDue(settings), d.Network.Halted()
	var filled, done bool
	if method, ok := s.method.(measurer); ok {
		filled, done = method.Measure(&d.sample)
		test = settings.Tolerance > 0 && done
		if s.measured = nil; filled {
			s.measured = &d.sample
		}
	}

	s.Status, s.Sample = Running, nil
	healthy := true
	switch {
	case !last && !test && !report && !halted:
		return
	case !filled:
		healthy = d.take(s.failed)
	case last || test || halted:
		healthy = d.vet(s.failed)
	}
	distance := max(d.sample.Stationarity, d.sample.Disagreement, rounding)
	switch {
	case !healthy && (test || last || halted):
		s.Status = Diverged
	case test && (distance <= settings.Tolerance || last && !filled && d.acceptsAtLimit()):
		s.Status = Converged
	case test && done:
		s.Status = Stalled
	case last && settings.Tolerance == 0:
		s.Status = Completed
	case last:
		s.Status = IterationLimit
	case test && s.stuck(d.sample.Objective, distance, settings.Patience):
		s.Status = Diverged
	case halted:
		s.Status = Interrupted
	}
	if filled && s.Status != Running {
		d.sample.Point = s.method.Point()
	}
	if report || s.Status != Running {
		s.Sample = &d.sample
	}
}

// confirm withdraws a convergence that Settings.Confirm does not.
func (s *State) confirm(settings *Settings) {
	switch {
	case settings.Confirm():
	case s.Iteration >= settings.MaxIterations:
		s.Status = IterationLimit
	default:
		if s.Status = Running; !s.reportDue(settings) {
			s.Sample = nil
		}
	}
}

func (s *State) reportDue(settings *Settings) bool {
	return settings.ReportEvery > 0 && s.Iteration%settings.ReportEvery == 0
}

func (s *State) testDue(tolerance float64) bool {
	if method, ok := s.method.(estimator); ok {
		return !(method.Stationarity() > tolerance) || s.Iteration%backstopEvery == backstopEvery-1
	}
	return s.Iteration%testEvery == 0
}

// stuck records progress, and reports whether patience has run out.
func (s *State) stuck(objective, distance float64, patience int) bool {
	if objective < s.bestObjective || distance < s.bestError {
		s.bestObjective, s.bestError, s.improved = min(objective, s.bestObjective), min(distance, s.bestError), s.Iteration
	}
	return patience > 0 && s.Iteration-s.improved >= patience && distance > nearSolution
}
