package spmd

// Status says whether a run has stopped, and why.
type Status string

// The values of Status, as summary.json spells them.
const (
	Running        Status = "running"
	Converged      Status = "converged"       // stationary and in agreement, to the tolerance
	Completed      Status = "completed"       // the tolerance was 0, and all iterations ran
	IterationLimit Status = "iteration_limit" // the tolerance was not met in time
	Diverged       Status = "diverged"        // a step overflowed, or progress ceased far from a solution
	Stalled        Status = "stalled"         // the method can do no better, and the tolerance is not met
	Saddle         Status = "saddle"          // stationary, but a better direction is known to exist
	Interrupted    Status = "interrupted"     // an agent asked all to stop
)
