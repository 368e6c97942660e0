package main

import (
	"cmp"
	"os"
	"strconv"
	"time"

	"github.com/urfave/cli/v2"

	"dprg-mpi/comm/mpi"
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/launcher"
	"dprg-mpi/internal/store/results"
)

// invocation is the flags of a solve that the program acts on itself.
type invocation struct {
	agents  int
	local   bool // --agents was given
	timeout string
	json    bool
}

func (i *invocation) flags() []option.Flag {
	return []option.Flag{{
		Name: "agents", Head: option.Network, Role: option.Invocation, Value: option.Int(&i.agents), Given: &i.local,
		Usage: "run `N` agents in this process, with no launcher", Default: "one in each MPI rank",
	}, {
		Name: "timeout", Head: option.Network, Role: option.Invocation, Value: option.String(&i.timeout),
		Usage:   "end the job if MPI does not start, or a rank is silent, for this `TIME`, such as 90s; 0 never does",
		Default: "$DPRG_MPI_TIMEOUT, or 10m",
	}, jsonFlag(&i.json, "print summary.json in place of the table")}
}

func defaultTimeout() string { return cmp.Or(os.Getenv("DPRG_MPI_TIMEOUT"), "10m") }

func setTimeout(given string) error {
	text := given
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	timeout, err := time.ParseDuration(text)
	if err != nil || timeout < 0 {
		return fault.Input("--timeout %s is not a length of time: write it as 90s, 10m or 2h", given)
	}
	mpi.SetTimeout(timeout)
	return nil
}

func (p *program) solveCommand(problem solvekit.Problem) command {
	about, request := problem.About(), solve.NewRequest(problem)
	how := &invocation{timeout: defaultTimeout()}
	return command{
		name: about.Name, usage: about.Usage, examples: about.Examples, flags: append(request.Flags(), how.flags()...),
		action: func(c *cli.Context) error {
			if err := cmp.Or(require(c), checkScopes(c, request), setTimeout(how.timeout)); err != nil {
				return err
			}
			result, err := p.solve(request, how)
			if result == nil {
				return err
			}
			out := request.Out
			if err != nil { // The summary is all that is left of the solve.
				out = "not written"
				result.Summary.Notes = append(result.Summary.Notes, "this summary is not stored in "+request.Out)
			}
			return cmp.Or(err, p.showResult(result.Summary, out, how.json, !how.local && p.launch.Name == ""))
		},
	}
}

// checkScopes refuses a flag that is for the other kind of data.
func checkScopes(c *cli.Context, request *solve.Request) error {
	for _, flag := range request.Flags() {
		if err := flag.Misplaced(request.HasFile()); err != nil && c.IsSet(flag.Name) {
			return err
		}
	}
	return nil
}

func (p *program) solve(request *solve.Request, how *invocation) (*results.Result, error) {
	if how.local && p.transport.Size() > 1 {
		return nil, fault.Input("--agents runs all agents in one process, but the launcher started %d ranks: "+
			"drop --agents, or drop the launcher, or set %s=1 for a separate run in each",
			p.transport.Size(), launcher.Override)
	}
	host := solvekit.Host{Log: p.log, Interrupted: launcher.Signalled, Version: buildVersion(), MPI: mpi.Version()}
	if how.local {
		return solve.Local(how.agents, request, host)
	}
	return solve.Ranks(p.transport, request, host)
}
