// Package progress tells the user how a job is going: on one line that it rewrites
// on a terminal, and in a few plain lines in a log.
package progress

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// Log writes to standard error. A nil Log is silent. It is safe for concurrent use.
type Log struct {
	lock     sync.Mutex
	out      io.Writer
	terminal bool
	showing  bool // the terminal's last line is a status
	shown    time.Time
	next     int // the count that earns a line in a log
}

// New returns the log of this process.
func New() *Log {
	return &Log{out: os.Stderr, terminal: os.Getenv("TERM") != "dumb" && (term.IsTerminal(2) || launcherHasTerminal())}
}

// launcherHasTerminal looks past the pipe that mpirun gives its ranks.
func launcherHasTerminal() bool {
	parent := fmt.Sprint("/proc/", os.Getppid())
	name, _ := os.ReadFile(parent + "/comm")
	target, _ := os.Readlink(parent + "/fd/2")
	launcher, _, _ := strings.Cut(strings.TrimSpace(string(name)), ".")
	return slices.Contains([]string{"mpirun", "mpiexec", "orterun", "prterun"}, launcher) && strings.HasPrefix(target, "/dev/pts/")
}

// Printf writes a line that stays.
func (l *Log) Printf(format string, args ...any) {
	if l == nil {
		return
	}
	l.Clear()
	l.lock.Lock()
	defer l.lock.Unlock()
	_, _ = fmt.Fprintf(l.out, format+"\n", args...)
}

// Status shows how far a count has got. A log gets the line when the count has
// grown tenfold, and every half minute.
func (l *Log) Status(count int, line func() string) {
	if l == nil {
		return
	}
	l.lock.Lock()
	defer l.lock.Unlock()
	switch since := time.Since(l.shown); {
	case l.terminal && since > 100*time.Millisecond:
		_, _ = fmt.Fprintf(l.out, "\r%.79s\x1b[K", line())
		l.showing = true
	case !l.terminal && (count >= l.next || since > 30*time.Second):
		_, _ = fmt.Fprintln(l.out, line())
		l.next = max(l.next, 1)
		for l.next <= count {
			l.next *= 10
		}
	default:
		return
	}
	l.shown = time.Now()
}

// Clear takes the status line off a terminal.
func (l *Log) Clear() {
	if l == nil {
		return
	}
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.showing {
		_, _ = fmt.Fprint(l.out, "\r\x1b[K")
		l.showing = false
	}
}

// Read says what a file held, and what was made of it.
func (l *Log) Read(summary string, notices ...string) {
	l.Printf("read %s", summary)
	for _, notice := range notices {
		l.Printf("  %s", notice)
	}
}
