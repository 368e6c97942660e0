package paper

import (
	"strings"
	"testing"

	"dprg-mpi/internal/store/results"
)

func TestALeadMustHoldOnNearlyEverySeed(t *testing.T) {
	other := &curve{name: "B", finals: []float64{2, 2, 2, 2, 2, 2, 2, 2, 2, 2}}
	nine := mostlyAhead("", &curve{name: "A", finals: []float64{1, 1, 1, 1, 1, 1, 1, 1, 1, 3}}, other)
	want := "better on 9 of 10 seeds, worse on 1; median final objective: 1 (A, 1 to 3), 2 (B, 2 to 2)"
	if !nine.holds || nine.measured != want {
		t.Errorf("got %+v", nine)
	}
	if eight := mostlyAhead("", &curve{finals: []float64{1, 1, 1, 1, 1, 1, 1, 1, 1.999, 3}}, other); eight.holds {
		t.Errorf("a tie counted as a lead: %+v", eight)
	}
}

func TestASmallDifferenceKeepsItsDigits(t *testing.T) {
	at := func(distance float64) *curve {
		return &curve{Result: &results.Result{Trace: []results.Row{{results.Distance: distance}}}}
	}
	if c := alike("", at(1), at(1.00012)); !c.holds || !strings.HasSuffix(c.measured, "0.012% apart") {
		t.Errorf("got %+v", c)
	}
	if c := alike("", at(1), at(4)); c.holds || !strings.HasSuffix(c.measured, "300% apart") {
		t.Errorf("got %+v", c)
	}
}
