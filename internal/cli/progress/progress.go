// Package progress tells the user how a job is going: on one line that it rewrites
// on a terminal, and in a few plain lines in a log.
package progress

import (
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"sync"
	"time"

	"dprg-mpi/internal/message/phrase"
)

// Log writes to standard error. A nil Log is silent. It is safe for concurrent use.
type Log struct {
	lock  sync.Mutex
	out   io.Writer
	width int // of the terminal; 0 for a log
	pace  pace

	phase   phase
	timer   *time.Timer // keeps showing the phase while the job itself says nothing
	showing bool        // the terminal's last line is a status
	shown   time.Time
	next    int // the count that earns a line in a log
}

// pace is how long a phase runs before it is shown, and how often it is shown again.
type pace struct{ first, again time.Duration }

var (
	terminalPace = pace{200 * time.Millisecond, 200 * time.Millisecond}
	logPace      = pace{2 * time.Second, 30 * time.Second}
)

// phase is what the job is doing.
type phase struct {
	name  string
	began time.Time
	share float64 // that is done, or NaN if the length is unknown
}

// New returns the log of this process.
func New() *Log {
	if width := terminalWidth(); width > 0 {
		return &Log{out: os.Stderr, width: width, pace: terminalPace}
	}
	return &Log{out: os.Stderr, pace: logPace}
}

// locked runs change, unless the log is nil.
func (l *Log) locked(change func()) {
	if l != nil {
		l.lock.Lock()
		defer l.lock.Unlock()
		change()
	}
}

// Printf writes a line that stays.
func (l *Log) Printf(format string, args ...any) {
	l.locked(func() {
		l.erase()
		_, _ = fmt.Fprintln(l.out, phrase.Printable(fmt.Sprintf(format, args...)))
	})
}

// Read says what a file held, and what was made of it.
func (l *Log) Read(summary string, notices ...string) {
	l.Printf("read %s", summary)
	for _, notice := range notices {
		l.Printf("  %s", notice)
	}
}

// Phase names what the job does from now on. One that ends quickly is never shown.
func (l *Log) Phase(name string) {
	l.locked(func() {
		l.phase = phase{name, time.Now(), math.NaN()}
		if l.showing {
			l.schedule(l.pace.again - time.Since(l.shown))
		} else {
			l.schedule(l.pace.first)
		}
	})
}

// Advance says how much of the phase is done.
func (l *Log) Advance(done, total int) {
	l.locked(func() { l.phase.share = float64(done) / float64(total) })
}

// Status replaces the phase's name by a line about a count. The share is as for a bar, or NaN.
// A log gets the line when the count has grown tenfold, and every half minute.
func (l *Log) Status(count int, share float64, line func() string) {
	l.locked(func() {
		milestone := l.width == 0 && count >= l.next
		if !milestone && time.Since(l.shown) < l.pace.again/2 {
			return
		}
		if l.phase.name == "" {
			l.phase.began = time.Now()
		}
		l.phase.name, l.phase.share = line(), share
		for l.next = max(l.next, 1); l.next <= count; {
			l.next *= 10
		}
		if milestone || l.width > 0 || time.Since(l.shown) >= l.pace.again {
			l.show()
		}
	})
}

// Clear ends the phase, and takes its line off a terminal.
func (l *Log) Clear() {
	l.locked(func() {
		l.phase.name = ""
		l.erase()
	})
}

func (l *Log) schedule(wait time.Duration) {
	if l.timer == nil {
		l.timer = time.AfterFunc(wait, func() { l.locked(l.show) })
	} else {
		l.timer.Reset(wait)
	}
}

func (l *Log) show() {
	if l.phase.name == "" {
		return
	}
	if l.showing = l.width > 0; l.showing {
		_, _ = fmt.Fprintf(l.out, "\r%s\x1b[K", l.phase.fitted(l.width-1))
	} else {
		_, _ = fmt.Fprintln(l.out, l.phase.plain())
	}
	l.shown = time.Now()
	l.schedule(l.pace.again)
}

func (l *Log) erase() {
	if l.showing {
		_, _ = fmt.Fprint(l.out, "\r\x1b[K")
		l.showing = false
	}
}

func (p phase) percent() int { return int(100 * min(max(p.share, 0), 1)) }

func (p phase) plain() string {
	line := phrase.Printable(p.name)
	if !math.IsNaN(p.share) {
		line += fmt.Sprintf(", %d%%", p.percent())
	}
	return line + fmt.Sprintf(", %.0f s", time.Since(p.began).Seconds())
}

// fitted cuts the name short, since a line that wraps cannot be rewritten.
func (p phase) fitted(width int) string {
	const cells = 10
	tail := fmt.Sprintf(" %.1f s", time.Since(p.began).Seconds())
	if !math.IsNaN(p.share) {
		tail = fmt.Sprintf(" [%-*s] %d%%%s", cells, strings.Repeat("#", p.percent()*cells/100), p.percent(), tail)
	}
	return fmt.Sprintf("%.*s", width, fmt.Sprintf("%.*s%s", max(width-len(tail), 0), phrase.Printable(p.name), tail))
}
