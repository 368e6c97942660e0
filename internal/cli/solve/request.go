package solve

import (
	"cmp"
	"fmt"
	"maps"

	"dprg-mpi/comm"
	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/cli/solve/completion"
	"dprg-mpi/internal/cli/solve/consensus"
	"dprg-mpi/internal/cli/solve/eigen"
	"dprg-mpi/internal/cli/solvekit"
)

// Problems returns every command that solves, each with its defaults.
func Problems() []solvekit.Problem {
	return []solvekit.Problem{eigen.PCA(), eigen.GEVP(), completion.LRMC(), consensus.New()}
}

// Request is all that the user asked for. A solve only reads it.
type Request struct {
	solvekit.Options
	Problem solvekit.Problem
}

// NewRequest returns the request of a command given no flags.
func NewRequest(p solvekit.Problem) *Request { return &Request{solvekit.Defaults(p), p} }

// Flags declares the command's flags, which write to r.
func (r *Request) Flags() []option.Flag { return r.Problem.Flags(&r.Options) }

// FlagsOf returns the declarations of the named command, or nil if there is none.
func FlagsOf(command string) []option.Flag {
	for _, p := range Problems() {
		if p.About().Name == command {
			return NewRequest(p).Flags()
		}
	}
	return nil
}

func (r *Request) check() error {
	return cmp.Or(option.Check(r.Flags()), r.Check(), r.Problem.Check(&r.Options))
}

// settings lists the flags with the plan's choices in their places, and then any others.
func (r *Request) settings(plan *algorithm.Plan, others map[string]any) map[string]any {
	chosen := plan.Choices()
	maps.Copy(chosen, others)
	return option.Settings(r.Flags(), r.HasFile(), chosen)
}

// identity is what a resumed run must share with this one, but for the contents of its files.
func (r *Request) identity(plan *algorithm.Plan, g *comm.Graph) map[string]string {
	identity := option.Identity(r.Flags(), r.settings(plan, nil))
	identity["the command"], identity["the number of agents"] = r.Problem.About().Name, fmt.Sprint(g.Agents())
	if _, chosen := identity["--algorithm"]; chosen {
		identity["--algorithm"] = plan.RecordedName()
	}
	if r.Graph.IsFile() {
		identity["--graph"] = solvekit.Fingerprint(g.Edges())
	}
	return identity
}
