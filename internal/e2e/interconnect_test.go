package e2e

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// watched is the start of a command line that runs a program under testdata/watch.c.
func (f flavour) watched(t *testing.T) string {
	run(t, "test -e watch.so ||", f.compiler, "-shared -fPIC -o watch.so", root+"/internal/e2e/testdata/watch.c")
	return "env UCX_MEM_EVENTS=no LD_PRELOAD=$PWD/watch.so" // UCX would take over mmap.
}

func TestMPISeesNoMemoryOfGosAndKnowsTheGraph(t *testing.T) {
	report := regexp.MustCompile(`watched: [1-9]\d* mappings, [1-9]\d* buffers, (.*)`)
	onEachMPI(t, func(t *testing.T, f flavour) {
		inTempDir(t, nil)
		for program, want := range map[string]string{
			f.bin + "/transfers 5000000":                                       `2 graphs`, // more than the buffers hold
			f.binary() + " lrmc --graph path --checkpoint-every 9 --out model": `1 graphs, [1-9]\d* messages on edges, 0 off`,
		} {
			said := run(t, f.launcher, "-np 3", f.watched(t), program).stderr.String()
			reports := report.FindAllStringSubmatch(said, -1)
			if len(reports) != 3 {
				t.Errorf("%s was not watched on every rank:\n%s", program, said)
			}
			for _, found := range reports {
				if !regexp.MustCompile(want).MatchString(found[1]) {
					t.Errorf("%s: %s, want %s", program, found[1], want)
				}
			}
		}
	})
}

// A new call that takes memory must be added to watch.c, and one that takes none to this list.
func TestEveryMPICallIsWatched(t *testing.T) {
	const harmless = "Abort Comm_free Comm_idup Comm_rank Comm_size Get_library_version Iprobe Recv Request_free " +
		"T_cvar_get_index T_init_thread Test Testsome"
	watch := read(t, root+"/internal/e2e/testdata/watch.c")
	source := run(t, "cat", root+"/comm/mpi/*.[cg]*").stdout.String()
	calls := regexp.MustCompile(`\bMPI_([A-Z]\w*[a-z])\(`).FindAllStringSubmatch(source, -1)
	for _, call := range calls {
		if !slices.Contains(strings.Fields(harmless), call[1]) && !strings.Contains(watch, "int "+call[0]) {
			t.Errorf("MPI_%s is not watched", call[1])
		}
	}
	if len(calls) < 20 {
		t.Errorf("found only the calls %v", calls)
	}
}

func TestTheThreadLevelIsChecked(t *testing.T) {
	inTempDir(t, nil)
	f := flavours[0]
	start(t, f.launcher, "-np 2", f.watched(t), "WATCH_THREADS=single", f.binary(), "pca").expect(2).
		says("provides only MPI_THREAD_SINGLE")
	run(t, f.launcher, "-np 2", f.watched(t), "WATCH_THREADS=funneled", f.binary(), "pca").says("converged")
}

// The jobs only wait, so they run side by side.
func TestTheTimeOutCoversStartUp(t *testing.T) {
	f := openMPI(t)
	inTempDir(t, nil)
	onHosts := func(fault, flags string) *process {
		return start(t, unshare(t, "--mount --net"), root+"/internal/e2e/testdata/hosts.sh", fault,
			f.launcher, "--host host1,host2,host3", flags, f.binary(), "pca --json --timeout 5s")
	}
	late := func(flags string) *process {
		return start(t, "DPRG_MPI_TIMEOUT=5s", f.launcher, "-np 2", f.watched(t), "WATCH_LATE=6", f.binary(), "pca", flags)
	}
	failing := []*process{onHosts("docker0", ""), onHosts("link", ""), late("")}
	patient := []*process{late("--timeout 0"), late("--timeout=2h")}
	if s := onHosts("docker0", "--mca btl_tcp_if_include eth0").expect(0).summary(); s.Machine.Nodes != 3 {
		t.Errorf("with the advice followed, the machine is %+v", s.Machine)
	}
	for _, p := range failing {
		p.expect(1).says("dprg-mpi: ", "within the time-out of 5s", "--mca btl_tcp_if_include")
	}
	for _, p := range patient {
		p.expect(0).says("converged")
	}
}
