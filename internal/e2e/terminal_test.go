package e2e

import (
	"os"
	"strings"
	"testing"
)

func TestASlipIsAnsweredWithWhatWasMeant(t *testing.T) {
	inTempDir(t, map[string]string{"t.csv": "1,2\n3,4\n"})
	for flags, want := range map[string]string{
		"pca --out --center":       "--out needs a value",
		"pca --out -r 3":           "--out needs a value",
		"lrmc --test --biases":     "--test needs a value",
		"pca t.csv":                "--data t.csv",
		"lmrc":                     "did you mean lrmc?",
		"help trasnform":           "did you mean transform?",
		"pca --centre":             "did you mean --center?",
		"-np 4 pca":                "mpirun -np 4",
		"pca -np 4":                "mpirun -np 4",
		"pca --init spectal":       "auto, random, spectral",
		"pca --step-schedule root": "constant or sqrt",
		"completion csh":           "bash, fish or zsh",
	} {
		start(t, binary, flags).expect(2).says(want)
	}
	if left, _ := os.ReadDir("."); len(left) != 1 {
		t.Errorf("the slips left %v", left)
	}
}

func TestARunSaysWhatItDidNotDo(t *testing.T) {
	inTempDir(t, nil)
	const unsaved, lone = "nothing was saved", "mpirun -np 4 dprg-mpi pca"
	run(t, binary, "pca").says(unsaved, lone)
	run(t, binary, "pca --json").says(unsaved, lone).summary()
	for _, line := range []string{binary + " pca --agents 2 --out a", flavours[0].mpirun(2) + " pca --out b"} {
		if p := run(t, line); strings.Contains(p.stdout.String()+p.stderr.String(), unsaved) ||
			strings.Contains(p.stderr.String(), lone) {
			t.Errorf("%s said\n%s%s", line, &p.stdout, &p.stderr)
		}
	}
}

func TestProgressIsRewrittenOnATerminalAndPlainInALog(t *testing.T) {
	inTempDir(t, nil)
	const flags = " lrmc --algorithm dprgt --cols 200 --tol 0 --max-iter 200"
	onEachMPI(t, func(t *testing.T, f flavour) {
		shown := run(t, `TERM=xterm script --quiet --return --command "`+f.mpirun(2)+flags+`" /dev/null`).stdout.String()
		if !strings.Contains(shown, "\riteration ") && !strings.Contains(shown, "\rstarting") ||
			!strings.Contains(shown, "\r\x1b[K") {
			t.Errorf("a terminal got %q", shown)
		}
	})
	if logged := run(t, binary, flags).
		says("iteration 100: stationarity").stderr.String(); strings.ContainsAny(logged, "\r\x1b") {
		t.Errorf("a log got %q", logged)
	}
}

func TestTabCompletesCommandsFlagsWordsAndFiles(t *testing.T) {
	inTempDir(t, map[string]string{"table.csv": ""})
	for line, want := range map[string]string{
		"lr": "lrmc", "help gev": "gevp", "pca --cen": "--center", "pca --center --stand": "--standardize",
		"gevp --graph exp": "exponential", "pca --data tab": "table.csv", "pca --rank tab": "", "lrmc --cen": "",
	} {
		p := run(t, "source <(", binary, "completion bash); COMP_WORDS=(dprg-mpi", line, ");",
			`COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _dprg_mpi; echo "${COMPREPLY[@]}"`)
		if got := strings.TrimSpace(p.stdout.String()); got != want {
			t.Errorf("%q completes to %q, want %q", line, got, want)
		}
	}
}

func TestTheManPageHasEveryFlagOfTheHelp(t *testing.T) {
	sections := map[string]string{}
	for section := range strings.SplitSeq(strings.ReplaceAll(run(t, binary, "man").stdout.String(), `\-`, "-"),
		".SH COMMAND ") {
		name, _, _ := strings.Cut(section, " ")
		sections[name] = section
	}
	for _, promise := range declaredFlags(t) {
		if words := strings.Fields(promise); words[1] != "--help" && words[1] != "-h" &&
			!strings.Contains(sections[words[0]], words[1]) {
			t.Errorf("the man page lacks %s", promise)
		}
	}
}
