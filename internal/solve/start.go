package solve

import (
	"fmt"
	"hash/crc32"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/fault"
	"dprg-mpi/manifold"
)

// readPoints reads --truth, and returns the start if --init is a file.
func (j *job) readPoints() (start *mat.Dense, err error) {
	if j.Truth != "" {
		if j.instance.truth, err = j.readPoint("--truth", j.Truth); err != nil {
			return nil, err
		}
	}
	if !j.initIsFile() {
		return nil, nil
	}
	return j.readPoint("--init", j.Init)
}

func (j *job) initIsFile() bool {
	return j.Init != "auto" && j.Init != "random" && j.Init != "spectral"
}

// readPoint returns the projection of a file's matrix onto the manifold.
func (j *job) readPoint(flag, path string) (*mat.Dense, error) {
	d, r := j.instance.manifold.Dims()
	x, err := j.readMatrix(flag, path, d, r)
	if err != nil {
		return nil, err
	}
	if mat.Cond(x, 2) > 1e14 {
		return nil, fault.Input("%s %s: the columns are linearly dependent, so they span fewer than %d dimensions: give independent ones", flag, path, r)
	}
	return x, j.instance.manifold.Project(x, x)
}

// readMatrix reads a small file that every agent needs, and makes it part of the run's identity.
func (j *job) readMatrix(flag, path string, rows, cols int) (*mat.Dense, error) {
	m, read, err := datafile.ReadMatrix(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	if height, width := m.Dims(); height != rows || width != cols {
		return nil, fault.Input("%s %s is %d x %d, but this problem needs %d x %d: give a matrix of that size", flag, path, height, width, rows, cols)
	}
	j.Log.Read(read)
	if flag != "--truth" {
		j.identity[flag] = fingerprint(dense.Data(m))
	}
	return m, nil
}

func fingerprint[T any](values []T) string {
	return fmt.Sprintf("contents with checksum %08x", crc32.ChecksumIEEE(datafile.Memory(values)))
}

// chooseStart returns the agents' first point, and resolves --init auto.
func (j *job) chooseStart() (x *mat.Dense, err error) {
	in, s := &j.instance, j.result.Summary
	switch {
	case j.resumed != nil:
		j.Init = j.resumed.Init
	case j.Init == "auto" && in.start != nil:
		j.Init = "spectral" // The problem's own start began from that one.
		return in.start, nil
	case j.Init == "spectral" || j.Init == "auto" && j.Algorithm == accelerated:
		j.Init = "spectral"
		x, passes, err := in.spectral()
		s.StartIterations += passes
		return x, err
	default:
		j.Init = "random"
	}
	return manifold.Random(in.manifold, j.Seed), nil
}
