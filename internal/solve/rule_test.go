package solve

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/results"
	"dprg-mpi/spmd"
)

// spy reports a message that leaves the graph, counts the collectives, and
// records all that its agent sends along edges, iterates included.
type spy struct {
	comm.Transport
	t           *testing.T
	neighbours  []int
	distort     bool // falsify every sum that a collective returns
	collectives int
	sent        []float64
}

func (s *spy) Exchange(message []float64, to []int, inbox [][]float64, from []int, meanwhile func()) {
	for _, peer := range slices.Concat(to, from) {
		if !slices.Contains(s.neighbours, peer) {
			s.t.Errorf("agent %d talked to %d, which is no neighbour", s.Rank(), peer)
		}
	}
	s.sent = append(s.sent, message...)
	s.Transport.Exchange(message, to, inbox, from, meanwhile)
}

func (s *spy) Send(to int, data []byte) {
	s.t.Errorf("agent %d handed raw data to %d", s.Rank(), to)
	s.Transport.Send(to, data)
}

func (s *spy) Reduce(values []float64, op comm.Op) {
	s.collectives++
	s.Transport.Reduce(values, op)
	for k := 0; k < len(values) && s.distort && op == comm.Sum; k++ {
		values[k] *= 1.5
	}
}

func (s *spy) Broadcast(data []byte) []byte { s.collectives++; return s.Transport.Broadcast(data) }
func (s *spy) Gather(data []byte) [][]byte  { s.collectives++; return s.Transport.Gather(data) }
func (s *spy) Sync()                        { s.collectives++; s.Transport.Sync() }

// watch returns the spy of the middle agent of a path.
func watch(t *testing.T, o Options, iterations, reportEvery int, distort bool) *spy {
	const agents = 5
	o.Graph, o.Tol, o.MaxIter, o.ReportEvery, o.Threads = "path", 0, &iterations, &reportEvery, new(1)
	g, _ := comm.Topology("path", agents)
	var spies [agents]spy
	if err := o.resolve(); err != nil {
		t.Fatal(err)
	}
	if err := comm.RunLocal(agents, func(transport comm.Transport) error {
		me := transport.Rank()
		spies[me] = spy{Transport: transport, t: t, neighbours: g.Neighbours(me), distort: distort}
		_, err := run(&spies[me], g, o, Host{}, results.Machine{Ranks: 1})
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return &spies[2]
}

func TestTheCommunicationRule(t *testing.T) {
	dir, stream := t.TempDir(), dense.NewStream(1, "rule")
	for agent := range 5 {
		var table, triplets strings.Builder
		for k := range 60 {
			fmt.Fprintln(&table, strings.Trim(fmt.Sprint(dense.Data(stream.Gaussian(1, 12))), "[]"))
			fmt.Fprintf(&triplets, "%d,%d,%.3f\n", k%10, 100*agent+k/10, stream.Float64())
		}
		write(t, filepath.Join(dir, fmt.Sprint("table", agent)), table.String())
		write(t, filepath.Join(dir, fmt.Sprint("triplets", agent)), triplets.String())
	}
	for name, o := range map[string]Options{
		"pca":  with(PCA, func(o *Options) { o.Source.Path, o.Standardize = filepath.Join(dir, "table{agent}"), true }),
		"gevp": with(GEVP, func(o *Options) { o.Samples = 20 }),
		"lrmc": with(LRMC, func(o *Options) {
			o.Source.Path, o.Rank, o.Ridge, o.Biases = filepath.Join(dir, "triplets{agent}"), 2, nil, true
		}),
	} {
		for o.Algorithm = range algorithms {
			t.Run(name+"/"+o.Algorithm, func(t *testing.T) {
				short, long := watch(t, o, 3, 0, false), watch(t, o, 55, 0, false)
				if short.collectives != long.collectives {
					t.Errorf("3 iterations made %d collective calls, and 55 made %d", short.collectives, long.collectives)
				}
				if reported := watch(t, o, 55, 1, true); !slices.Equal(reported.sent, long.sent) {
					t.Error("the iterates depend on the reports, or on what a collective returns")
				}
			})
		}
	}
}

func TestStoppingDoesNotDependOnTheReports(t *testing.T) {
	for _, algorithm := range []string{accelerated, "rextra"} {
		o := with(GEVP, func(o *Options) { o.Algorithm, o.Samples = algorithm, 100 })
		want := mustSolve(t, 3, o, spmd.Converged)
		for _, every := range []int{0, 1, 7} {
			if o.ReportEvery = &every; !mat.Equal(mustSolve(t, 3, o, spmd.Converged).X, want.X) {
				t.Errorf("%s ends elsewhere with --report-every %d", algorithm, every)
			}
		}
	}
}
