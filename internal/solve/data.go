package solve

import (
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/shard"
)

func (j *job) dataName() string {
	if j.Source.Path == "" {
		return "the synthetic data"
	}
	return j.Source.Path
}

// announce says what was read, and records it as the run's data.
func (j *job) announce(report shard.Report) {
	j.Log.Read(report.Summary, report.Notices...)
	j.result.Summary.Data, j.instance.checksum = &report, report.Checksum
}

// checkMagnitude refuses sums of squares whose own squares, which the norm of a
// gradient needs, would leave the range of float64.
func (j *job) checkMagnitude(sums ...float64) error {
	for _, sum := range sums {
		if sum != 0 && !(sum > 1e-120 && sum < 1e120) {
			return fault.Input("%s: the values are too large or too small to square safely (a sum of squares is %.1g): rescale them to nearer 1", j.dataName(), sum)
		}
	}
	return nil
}
