package progress

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// written returns what a log has written since the last call.
func written(l *Log) (text string) {
	synctest.Wait()
	l.locked(func() {
		out := l.out.(*strings.Builder)
		text = out.String()
		out.Reset()
	})
	return text
}

func TestATerminalIsNeverSilentForASecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := &Log{out: new(strings.Builder), width: 40, pace: terminalPace}
		l.Phase("reading " + strings.Repeat("long/", 20))
		l.Advance(3, 10)
		for second := 1; second <= 3; second++ {
			time.Sleep(time.Second)
			want := fmt.Sprintf("\rreading long/lon [###       ] 30%% %d.0 s\x1b[K", second)
			if got := written(l); !strings.HasSuffix(got, want) {
				t.Errorf("got %q, want it to end in %q", got, want)
			}
		}
		l.Printf("column \x1b[2J")
		l.Clear()
		time.Sleep(time.Minute)
		if got := written(l); got != "\r\x1b[Kcolumn \\x1b[2J\n" {
			t.Errorf("the last words are %q", got)
		}
	})
}

func TestALogGetsFewPlainLines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := &Log{out: new(strings.Builder), pace: logPace}
		l.Phase("quick")
		time.Sleep(time.Second)
		l.Phase("slow")
		l.Advance(1, 2)
		time.Sleep(40 * time.Second)
		l.Phase("iterating")
		for k := range 500 {
			l.Status(k, math.NaN(), func() string { return fmt.Sprint("iteration ", k) })
			time.Sleep(10 * time.Millisecond)
		}
		l.Clear()
		want := "slow, 50%, 2 s\nslow, 50%, 32 s\n" +
			"iteration 0, 0 s\niteration 1, 0 s\niteration 10, 0 s\niteration 100, 1 s\n"
		if got := written(l); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}
