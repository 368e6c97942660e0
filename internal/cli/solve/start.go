package solve

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/manifold"
)

// readPoints reads --truth, and the start if --init is a file.
func (s *solver) readPoints() (err error) {
	if s.Asked.Truth != "" {
		if s.Truth, err = s.readPoint("--truth", s.Asked.Truth); err != nil {
			return err
		}
		delete(s.Contents, "--truth") // It shapes no iterate.
	}
	if s.Asked.InitIsFile() {
		s.start, err = s.readPoint("--init", s.Asked.Init)
	}
	return err
}

// readPoint returns the projection of a file's matrix onto the manifold.
func (s *solver) readPoint(flag, path string) (*mat.Dense, error) {
	m := s.instance.Manifold()
	d, r := m.Dims()
	x, err := s.ReadMatrix(flag, path, d, r)
	if err != nil {
		return nil, err
	}
	if mat.Cond(x, 2) > 1e14 {
		return nil, fault.Input("%s %s: the columns are linearly dependent, so they span fewer than %d dimensions: "+
			"give independent ones", flag, path, r)
	}
	return x, m.Project(x, x)
}

// chooseStart settles the agents' first point, given any that the problem's set-up has left.
func (s *solver) chooseStart(own *mat.Dense) (err error) {
	init := s.Asked.Init
	switch {
	case s.start != nil:
	case s.Resumed:
		init = s.Record.Init
	case init == "auto" && own != nil:
		init, s.start = "spectral", own // The problem's own start began from that one.
	case init == "spectral" || init == "auto" && s.Plan.Init == "spectral":
		var passes int
		s.start, passes, err = s.instance.(algorithm.Minimizer).Spectral()
		init = "spectral"
		s.Record.StartIterations += passes
	default:
		init = "random"
	}
	if s.start == nil && !s.Plan.Algorithm.DrawsStart {
		s.start = manifold.Random(s.instance.Manifold(), s.Asked.Seed)
	}
	s.Chosen["init"], s.Record.Init = init, init
	return err
}

// chooseStep settles the plan's step. A resumed run keeps the first run's.
func (s *solver) chooseStep() (err error) {
	switch {
	case s.Resumed:
	case s.Asked.Step != nil:
		s.Record.Step = *s.Asked.Step
	default:
		s.Record.Step, err = s.Plan.Algorithm.Step(s.Plan, s.agent())
	}
	s.Plan.Step, s.Chosen["step"] = s.Record.Step, s.Record.Step
	return err
}
