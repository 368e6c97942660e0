package kernel

import (
	"runtime"
	"sync"
	"testing"
	"time"
)

// A rank starts bound to one core, and may get more.
func TestBLASCallsFollowTheProcessorsGained(t *testing.T) {
	calls := min(runtime.NumCPU()+1, 32)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(calls))
	var inside, done sync.WaitGroup
	inside.Add(calls)
	for range calls {
		done.Go(func() {
			enterBLAS()
			defer leaveBLAS()
			inside.Done()
			inside.Wait()
		})
	}
	ended := make(chan bool)
	go func() { done.Wait(); close(ended) }()
	select {
	case <-ended:
	case <-time.After(time.Minute):
		t.Fatalf("%d calls were not admitted together", calls)
	}
}
