package algorithm

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/dprgt"
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/spmd"
)

// Completion is the Task that VB, GaussNewton and Hybrid need.
type Completion interface {
	Task
	// Favourite is the one of the three that runs where dprgt-acc is left to itself. It may be Accelerated.
	Favourite() *Algorithm
	// Learner returns the method of VB.
	Learner(start *mat.Dense) spmd.Method
	// Newton returns the method of the other two, which takes over from plain.
	Newton(plain *dprgt.Accelerated) spmd.Method
}

// The methods that only lrmc has. None of them is the paper's.
var (
	// VB is variational Bayes: it learns its ridges and its rank as it goes.
	VB = ofCompletion("vb", func(_ *Plan, a Agent, start *mat.Dense) spmd.Method {
		return a.Task.(Completion).Learner(start)
	})
	// GaussNewton takes damped Gauss-Newton steps on the objective of one ridge.
	GaussNewton = ofCompletion("gauss-newton", newNewton)
	// Hybrid is dprgt-acc, which turns to those steps if it is slow.
	Hybrid = ofCompletion(acceleratedName, newNewton)

	// spectral is Lanczos on the matrix of shared clicks, for --implicit.
	spectral = func() *Algorithm {
		a := *lanczos
		a.Name, a.Suits = Spectral, func(asked Options, task Task) bool {
			_, ok := task.(interface{ Clicks() })
			return ok && asked.LeftToItself() && asked.Schedule == "" && asked.Mixing == ""
		}
		return &a
	}()

	completions = []*Algorithm{VB, GaussNewton, spectral}
)

// Spectral names the method of lrmc --implicit.
const Spectral = "spectral"

func newNewton(p *Plan, a Agent, start *mat.Dense) spmd.Method {
	return a.Task.(Completion).Newton(dprgt.NewAccelerated(p.config(a, start)))
}

// ofCompletion is the entry of a method that shares the defaults of dprgt-acc, and may take its place.
func ofCompletion(name string, build func(*Plan, Agent, *mat.Dense) spmd.Method) *Algorithm {
	a := *Accelerated
	a.Name, a.Suits, a.StandsIn = name, nil, true
	a.Refuse = func(asked Options) error {
		if !asked.LeftToItself() {
			return fault.Input("%s chooses its own steps and sums exactly, so %s means nothing to it: leave that out",
				name, gradientFlag(asked))
		}
		return refuseBatches(asked)
	}
	a.Build = func(p *Plan, a Agent, start *mat.Dense) (spmd.Method, int, error) {
		return build(p, a, start), acceleratedPatience, nil
	}
	return &a
}

// LeftToItself reports whether the flags leave the steps and the mixing to the method.
func (o Options) LeftToItself() bool {
	return !o.chebyshev() && o.Step == nil && cmp.Or(o.Schedule, "constant") == "constant"
}

// CompletionFlag is --algorithm for lrmc. It takes the word lanczos only so that the command can say why not.
func (o *Options) CompletionFlag() option.Flag {
	flag := o.algorithmFlag(slices.Concat(completions, slices.DeleteFunc(slices.Clone(Offered),
		func(a *Algorithm) bool { return a == lanczos })))
	flag.Usage += ". auto is vb for --ridge auto, gauss-newton for a given ridge with --starts, " +
		"spectral for --implicit, and otherwise dprgt-acc"
	set := flag.Value.Set
	flag.Value.Set = func(word string) error {
		if word != Lanczos {
			return set(word)
		}
		o.Algorithm = word
		return nil
	}
	return flag
}
