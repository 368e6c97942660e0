package spmd

import "math"

// Estimate is the method's own running estimate of Sample.Stationarity, which costs
// no message and no gradient. It is +Inf where the method keeps none.
func (s *State) Estimate() float64 {
	if method, ok := s.method.(estimator); ok {
		return method.Stationarity()
	}
	if s.measured != nil {
		return s.measured.Stationarity
	}
	return math.Inf(1)
}
