package progress

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/term"
)

// terminalWidth is that of the terminal that standard error reaches, or 0 if it reaches none.
func terminalWidth() int {
	if os.Getenv("TERM") == "dumb" {
		return 0
	}
	if term.IsTerminal(2) {
		return widthOf(2)
	}
	// A launcher gives its ranks a pipe, and passes on what comes through it.
	target := launcherOutput()
	if !strings.HasPrefix(target, "/dev/pts/") {
		return 0
	}
	fd, err := syscall.Open(target, syscall.O_WRONLY|syscall.O_NOCTTY, 0)
	if err != nil {
		return usualWidth
	}
	defer syscall.Close(fd) //nolint:errcheck // Nothing was written.
	return widthOf(fd)
}

const usualWidth = 80

func widthOf(fd int) int {
	if width, _, err := term.GetSize(fd); err == nil && width > 0 {
		return width
	}
	return usualWidth
}

// launcherOutput names the standard error of the mpirun that started this process, or is "".
func launcherOutput() string {
	if info, err := os.Stderr.Stat(); err != nil || info.Mode().IsRegular() {
		return ""
	}
	for pid := os.Getppid(); ; {
		process := fmt.Sprint("/proc/", pid)
		text, _ := os.ReadFile(process + "/comm")
		name, _, _ := strings.Cut(strings.TrimSpace(string(text)), ".")
		if slices.Contains([]string{"mpirun", "mpiexec", "orterun", "prterun"}, name) {
			target, _ := os.Readlink(process + "/fd/2")
			return target
		}
		status, _ := os.ReadFile(process + "/status")
		_, parent, _ := strings.Cut(string(status), "PPid:")
		if _, err := fmt.Sscan(parent, &pid); err != nil || name != "hydra_pmi_proxy" { // MPICH's go-between
			return ""
		}
	}
}
