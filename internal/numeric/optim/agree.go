package optim

import (
	"hash/crc32"
	"runtime"

	"dprg-mpi/internal/numeric/kernel"
)

// Decide runs work on agent 0 alone, and hands what it leaves in values to all agents, along the edges. That spares
// the others the work, and unlike processors could otherwise choose other signs, or fall on either side of a threshold.
func Decide(network interface {
	Rank() int
	Sum(values []float64)
}, values []float64, work func()) {
	if network.Rank() == 0 {
		work()
	} else {
		clear(values)
	}
	network.Sum(values)
}

// Unlike reports whether some agents run other vector kernels than the rest, and so round differently. All call it.
func Unlike(network interface{ Max(values []float64) }) bool {
	path := float64(crc32.ChecksumIEEE([]byte(runtime.GOARCH + kernel.Path())))
	paths := []float64{path, -path}
	network.Max(paths)
	return paths[0] != -paths[1]
}
