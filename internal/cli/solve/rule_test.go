package solve_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dprg-mpi/comm"
	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/numeric/dense"
)

// spy reports a message that leaves the graph, counts the collectives, and
// records all that its agent sends: along edges, iterates included, and to any agent while it reads.
type spy struct {
	comm.Transport
	t           *testing.T
	neighbours  []int
	distort     bool // falsify every sum that a collective returns
	collectives int
	sent        []float64
	handed      []byte
}

func (s *spy) Exchange(message []float64, to []int, inbox [][]float64, from []int, meanwhile func()) {
	for _, peer := range slices.Concat(to, from) {
		if !slices.Contains(s.neighbours, peer) {
			s.t.Errorf("agent %d talked to %d, which is no neighbour", s.Rank(), peer)
		}
	}
	if len(to) > 0 {
		s.sent = append(s.sent, message...)
	}
	s.Transport.Exchange(message, to, inbox, from, meanwhile)
}

func (s *spy) Send(to int, data []byte) {
	if len(s.sent) > 0 {
		s.t.Errorf("agent %d left the graph for %d after reading", s.Rank(), to)
	}
	s.handed = append(s.handed, data...)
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
func watch(t *testing.T, line string, iterations, reportEvery int, distort bool) *spy {
	const agents = 5
	request := solvetest.Request(t, line, "--graph path --tol 0 --max-iter", iterations, "--report-every", reportEvery)
	g, _ := comm.Topology("path", agents)
	var spies [agents]spy
	if err := comm.RunLocal(agents, func(transport comm.Transport) error {
		me := transport.Rank()
		spies[me] = spy{Transport: transport, t: t, neighbours: g.Neighbours(me), distort: distort}
		return solve.RunAgent(&spies[me], g, request)
	}); err != nil {
		t.Fatal(err)
	}
	return &spies[2]
}

// writeSites writes a table and triplets for each agent. The seed changes the values, and no shape or id.
func writeSites(t *testing.T, dir string, seed uint64) {
	stream := dense.NewStream(seed, "rule")
	for agent := range 5 {
		var table, triplets strings.Builder
		for k := range 60 {
			fmt.Fprintln(&table, strings.Trim(fmt.Sprintf("%+.6f", dense.Data(stream.Gaussian(1, 12))), "[]"))
			fmt.Fprintf(&triplets, "%d,%d,%.3f\n", k%10, 100*agent+k/10, stream.Float64())
		}
		solvetest.Write(t, filepath.Join(dir, fmt.Sprint("table", agent)), table.String())
		solvetest.Write(t, filepath.Join(dir, fmt.Sprint("triplets", agent)), triplets.String())
	}
}

func TestReadingHandsOnNoValueOfAnAgentsOwnFile(t *testing.T) {
	dir := t.TempDir()
	for _, line := range []string{"pca --data " + dir + "/table{agent}", "lrmc -r 2 --data " + dir + "/triplets{agent}"} {
		writeSites(t, dir, 1)
		first := watch(t, line, 1, 0, false)
		writeSites(t, dir, 2)
		if second := watch(t, line, 1, 0, false); !slices.Equal(first.handed, second.handed) {
			t.Errorf("%s: what an agent hands to others depends on its values", line)
		} else if slices.Equal(first.sent, second.sent) {
			t.Errorf("%s: the values did not change", line)
		}
	}
}

func TestTheCommunicationRule(t *testing.T) {
	dir := t.TempDir()
	writeSites(t, dir, 1)
	for name, flags := range map[string]string{
		"pca":  "--standardize --data " + filepath.Join(dir, "table{agent}"),
		"gevp": "--samples 20",
		"lrmc": "-r 2 --biases --data " + filepath.Join(dir, "triplets{agent}"),
	} {
		for _, a := range methods(t, name) {
			line := fmt.Sprintln(name, flags, "--algorithm", a.Name)
			t.Run(name+"/"+a.Name, func(t *testing.T) {
				short, long := watch(t, line, 3, 0, false), watch(t, line, 55, 0, false)
				if short.collectives != long.collectives {
					t.Errorf("3 iterations made %d collective calls, and 55 made %d", short.collectives, long.collectives)
				}
				if reported := watch(t, line, 55, 1, true); !slices.Equal(reported.sent, long.sent) {
					t.Error("the iterates depend on the reports, or on what a collective returns")
				}
			})
		}
	}
}
