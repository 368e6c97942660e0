package kernel

/*
#cgo CFLAGS: -O2 -g0
#include "kernel.h"
struct features features;
*/
import "C"

import (
	"os"
	"runtime"

	"golang.org/x/sys/cpu"
)

// A path is one way to run the kernels.
type path struct {
	name  string
	lanes int  // float64 values in a vector, or 0 for the plain twins
	vnni  bool // it has dot products of bytes, which Skylake's AVX-512 and the first NEON lack
}

var active path

func init() { use(choose(supported(), os.Getenv("DPRG_MPI_KERNELS"))) }

// Path names the kernels in use: "avx512", "avx2", "neon" or "plain". It is the best that the
// processor runs, unless the environment variable DPRG_MPI_KERNELS names a lower one.
func Path() string { return active.name }

// supported lists the paths that this processor runs, best first.
func supported() []path {
	paths := []path{{"avx512", 8, true}, {"avx512", 8, false}, {"avx2", 4, false}, {"plain", 0, false}}
	switch x := &cpu.X86; {
	case runtime.GOARCH == "arm64" && cpu.ARM64.HasASIMDDP:
		return []path{{"neon", 2, true}, {"neon", 2, false}, paths[3]}
	case runtime.GOARCH == "arm64":
		return []path{{"neon", 2, false}, paths[3]}
	case runtime.GOARCH != "amd64" || !x.HasAVX2 || !x.HasFMA:
		return paths[3:]
	case !x.HasAVX512F || !x.HasAVX512DQ || !x.HasAVX512VL:
		return paths[2:]
	case !x.HasAVX512VNNI:
		return paths[1:]
	}
	return paths
}

// choose falls back on the best path, so that one setting can serve all nodes of a mixed cluster.
func choose(paths []path, wanted string) path {
	for _, p := range paths {
		if p.name == wanted {
			return p
		}
	}
	return paths[0]
}

// use switches paths. Objects made before the switch must not be used after it.
func use(p path) {
	active = p
	C.features = C.struct_features{avx512: p.lanes == 8, vnni: C.bool(p.vnni)}
}

func plain() bool { return active.lanes == 0 }

// plainBytes reports whether the kernels on bytes must leave their work to the plain twins.
func plainBytes() bool { return plain() || active.name == "neon" && !active.vnni }
