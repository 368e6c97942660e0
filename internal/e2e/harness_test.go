// Package e2e tests the built program as its users run it: under mpirun and SLURM.
package e2e

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"dprg-mpi/internal/store/results"
)

// flavour is an MPI, with the programs built against it.
type flavour struct {
	name, compiler, launcher, bin string
}

var (
	root, _  = filepath.Abs("../..")
	mnist    = filepath.Join(root, "data", "train-images-idx3-ubyte.gz")
	python   = cmp.Or(os.Getenv("PYTHON"), "/usr/bin/python3")
	flavours []flavour
	binary   string // of the first flavour
)

func TestMain(m *testing.M) {
	for _, setting := range []string{
		"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
		"OMPI_MCA_rmaps_base_oversubscribe=1", "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe",
		"OMPI_MCA_oob_tcp_if_include=lo", "OMPI_MCA_btl_tcp_if_include=lo", "HYDRA_IFACE=lo",
		"UCX_TLS=self,sm", "FI_PROVIDER=shm",
	} {
		name, value, _ := strings.Cut(setting, "=")
		_ = os.Setenv(name, value)
	}
	dir, err := os.MkdirTemp("", "dprg-e2e")
	if err == nil {
		err = build(dir)
	}
	status := 1
	if err == nil {
		status = m.Run()
	} else {
		fmt.Println(err)
	}
	_ = os.RemoveAll(dir)
	os.Exit(status)
}

// build uses both of Debian's MPIs, or elsewhere the one that is loaded.
func build(dir string) error {
	for _, name := range []string{"openmpi", "mpich"} {
		if _, err := exec.LookPath("mpicc." + name); err == nil {
			flavours = append(flavours, flavour{name, "mpicc." + name, "mpirun." + name, filepath.Join(dir, name)})
		}
	}
	for k, f := range flavours { // Under another name, the same compiler would compile everything again.
		if own := os.Getenv("CC"); own != "" && wraps(own) == wraps(f.compiler) {
			flavours[k].compiler = own
		}
	}
	if flavours == nil {
		flavours = []flavour{{"mpi", cmp.Or(os.Getenv("CC"), "mpicc"), cmp.Or(os.Getenv("MPIRUN"), "mpirun"), dir}}
	}
	for _, f := range flavours {
		command := exec.Command("go", "build", "-o", f.bin+"/", "./cmd/dprg-mpi", "./internal/e2e/testdata/panics",
			"./internal/e2e/testdata/transfers")
		command.Dir, command.Env = root, append(os.Environ(), "CC="+f.compiler)
		if output, err := command.CombinedOutput(); err != nil {
			return fmt.Errorf("building with %s: %w\n%s", f.compiler, err, output)
		}
	}
	binary = flavours[0].binary()
	return nil
}

func wraps(compiler string) string {
	line, _ := exec.Command(compiler, "-show").Output()
	return string(line)
}

func (f flavour) binary() string { return filepath.Join(f.bin, "dprg-mpi") }

// mpirun is the start of a command line that runs dprg-mpi on so many ranks.
func (f flavour) mpirun(ranks int) string {
	return fmt.Sprint(f.launcher, " -np ", ranks, " ", f.binary())
}

func onEachMPI(t *testing.T, test func(*testing.T, flavour)) {
	for _, f := range flavours {
		t.Run(f.name, func(t *testing.T) { test(t, f) })
	}
}

// lacks skips a test that needs something which this machine does not have. CI must have it.
func lacks(t *testing.T, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal("CI needs " + what)
	}
	t.Skip("it needs " + what)
}

// unshare is the start of a command line that runs in new namespaces of the given kinds.
func unshare(t *testing.T, kinds string) string {
	t.Helper()
	if os.Geteuid() != 0 {
		kinds += " --map-root-user"
	}
	if exec.Command("unshare", append(strings.Fields(kinds), "true")...).Run() != nil {
		lacks(t, "unshare "+kinds)
	}
	return "unshare " + kinds
}

// process is a shell command, run in the test's own folder.
type process struct {
	t              *testing.T
	command        *exec.Cmd
	deadline       context.Context
	stdout, stderr bytes.Buffer
	status         int
}

// inTempDir moves the test to a new folder that holds the given files.
func inTempDir(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, text := range files {
		write(t, name, text)
	}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o777); err != nil {
		t.Fatal(err)
	}
}

// start begins a command, which is ended with the test or after three minutes.
func start(t *testing.T, words ...any) *process {
	t.Helper()
	deadline, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	p := &process{t: t, deadline: deadline}
	p.command = exec.CommandContext(deadline, "bash", "-ec", fmt.Sprintln(words...))
	p.command.Stdout, p.command.Stderr, p.command.WaitDelay = &p.stdout, &p.stderr, 10*time.Second
	p.command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	p.command.Cancel = func() error { return syscall.Kill(-p.command.Process.Pid, syscall.SIGTERM) }
	if err := p.command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		cancel()
		_ = p.command.Wait()
	})
	return p
}

// anyFailure stands for the status of a job that its launcher had to end.
const anyFailure = -1

// expect waits for the command, and checks its exit status.
func (p *process) expect(status int) *process {
	p.t.Helper()
	_ = p.command.Wait()
	p.status = p.command.ProcessState.ExitCode()
	if p.deadline.Err() != nil || p.status != status && (status != anyFailure || p.status == 0) {
		p.t.Fatalf("%s ended with status %d, want %d (time-out: %v)\n%s%s", p.command.Args[2], p.status, status,
			p.deadline.Err(),
			&p.stdout, &p.stderr)
	}
	return p
}

func run(t *testing.T, words ...any) *process {
	t.Helper()
	return start(t, words...).expect(0)
}

// says checks that the output has each of the texts exactly once.
func (p *process) says(texts ...string) *process {
	p.t.Helper()
	output := p.stdout.String() + p.stderr.String()
	for _, text := range texts {
		if count := strings.Count(output, text); count != 1 {
			p.t.Errorf("%s said %q %d times, want once:\n%s", p.command.Args[2], text, count, output)
		}
	}
	return p
}

func (p *process) summary() *results.Summary {
	p.t.Helper()
	s := new(results.Summary)
	if err := json.Unmarshal(p.stdout.Bytes(), s); err != nil {
		p.t.Fatalf("%v in\n%s", err, &p.stdout)
	}
	return s
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// await polls until a file that matches the pattern holds the text.
func await(t *testing.T, pattern, text string) {
	t.Helper()
	for range 12000 {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			if found, err := os.ReadFile(path); err == nil && strings.Contains("\n"+string(found), text) {
				return
			}
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Fatalf("%s never said %q", pattern, text)
}

// startWatched begins a solve, and returns when it is iterating, with the process of each rank.
func (f flavour) startWatched(t *testing.T, ranks int, flags ...any) (*process, []int) {
	t.Helper()
	p := f.startLogged(t, ranks, flags...)
	await(t, "log", "\niteration ")
	return p, processes(t, ranks)
}

// startLogged has the ranks write their messages to the file "log", and their process ids to files beside it.
func (f flavour) startLogged(t *testing.T, ranks int, flags ...any) *process {
	t.Helper()
	_ = os.Remove("log")
	const wrapper = `sh -c 'echo $$ >pid${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; exec "$@" 2>>log' sh`
	return start(t, append([]any{f.launcher, "-np", ranks, wrapper, f.binary()}, flags...)...)
}

func processes(t *testing.T, ranks int) []int {
	t.Helper()
	pids := make([]int, ranks)
	for rank := range pids {
		if pids[rank], _ = strconv.Atoi(strings.TrimSpace(read(t, fmt.Sprint("pid", rank)))); pids[rank] <= 0 {
			t.Fatalf("rank %d has no process id", rank)
		}
	}
	return pids
}

// mustMatch checks that two result folders hold the same point and trace, times aside.
func mustMatch(t *testing.T, got, want string) {
	t.Helper()
	run(t, "cmp", got+"/x.npy", want+"/x.npy;",
		"diff <(cut -d, -f1,3-", got+"/trace.csv) <(cut -d, -f1,3-", want+"/trace.csv)")
}
