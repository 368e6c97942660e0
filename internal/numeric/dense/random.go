package dense

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Stream is a source of random numbers that can jump to any of many independent
// sequences, so that whoever holds a row or a column can generate just that one.
type Stream struct {
	*rand.Rand
	source  *rand.PCG
	purpose uint64
}

// NewStream returns the stream of a seed for one purpose, at sequence 0.
func NewStream(seed uint64, purpose string) *Stream {
	for _, letter := range []byte(purpose) {
		seed = scramble(seed) + uint64(letter)
	}
	s := &Stream{source: new(rand.PCG), purpose: scramble(seed)}
	s.Rand = rand.New(s.source)
	s.Jump(0)
	return s
}

// Jump moves to the start of sequence k.
func (s *Stream) Jump(k int) { s.source.Seed(s.purpose, scramble(uint64(k))) }

// Normal fills dst with standard normal numbers.
func (s *Stream) Normal(dst []float64) {
	for k := range dst {
		dst[k] = s.NormFloat64()
	}
}

// Gaussian returns a matrix of standard normal numbers.
func (s *Stream) Gaussian(rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	s.Normal(Data(m))
	return m
}

// scramble is the SplitMix64 step, which sends nearby numbers far apart.
func scramble(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
