package option

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"strings"
	"testing"
)

func TestAValueTakesBackWhatItShows(t *testing.T) {
	for _, c := range []struct {
		value     Value
		good, bad string
		want      any
	}{
		{Int(new(0)), "010", "1.5", 10},
		{Seed(new(uint64(0))), "18446744073709551615", "-1", uint64(math.MaxUint64)},
		{Float(new(0.0)), "1e-8", "1,5", 1e-8},
		{Bool(new(false)), "true", "maybe", true},
		{Path(new("")), "a b.csv", "", "a b.csv"},
		{Auto(new(new(7))), "auto", "2.5", "auto"},
		{Auto(new((*int)(nil))), "1e3", "1e30", 1000},
		{Auto(new((*float64)(nil))), "0.5", "NaN", 0.5},
		{Choice(new("yes"), "auto", "yes", "no"), "auto", "perhaps", "auto"},
		{Choice(new("a"), "a", "b"), "b", "auto", "b"},
		{Toggle(new(false), "contiguous", "shuffle"), "shuffle", "true", "shuffle"},
	} {
		f := Flag{Name: "flag", Value: c.value}
		for _, word := range []string{c.good, fmt.Sprint(c.want)} {
			if err := f.Set(word); err != nil || c.value.Get() != c.want {
				t.Errorf("%q gave %v, want %v; error %v", word, c.value.Get(), c.want, err)
			}
		}
		if err := f.Set(c.bad); err == nil || !strings.HasPrefix(err.Error(), "--flag ") || c.value.Get() != c.want {
			t.Errorf("%q gave %v; error %v", c.bad, c.value.Get(), err)
		}
	}
}

func TestAListGrowsWithEachFlag(t *testing.T) {
	v := List(new([]string))
	if v.Set("a, b") != nil || v.Set("2-5") != nil || v.Get() != "a,b,2-5" {
		t.Errorf("got %v", v.Get())
	}
}

func TestARangeRefusesNaNAndLetsAutoPass(t *testing.T) {
	for _, v := range []Value{Float(new(math.NaN())), Int(new(0)), Auto(new(new(1 << 31)))} {
		if err := Check([]Flag{{Name: "n", Value: v, Range: Count}}); err == nil ||
			err.Error() != "--n must be at least 1" {
			t.Errorf("%v gave %v", v.Get(), err)
		}
	}
	if err := Check([]Flag{{Value: Auto(new((*int)(nil))), Range: Count}}); err != nil {
		t.Error(err)
	}
}

func TestSettingsAndIdentityFollowFromRoleAndScope(t *testing.T) {
	flags := []Flag{
		{Name: "edge-prob", Value: Float(new(0.5))},
		{Name: "step", Role: Tuning, Value: Auto(new((*float64)(nil)))},
		{Name: "data", Role: Objective, Value: Path(new("a.csv")), Identity: func() string { return "given" }},
		{Name: "metric", Role: Objective, Value: Path(new(""))},
		{Name: "header", Role: Reading, Scope: Files, Value: String(new("yes"))},
		{Name: "dim", Scope: Synthetic, Value: Int(new(3))},
		{Name: "threads", Role: Effort, Value: Int(new(2))},
		{Name: "out", Role: Invocation, Value: Path(new("here"))},
	}
	settings := Settings(flags, true, map[string]any{"step": 0.25})
	want := map[string]any{"edge_prob": 0.5, "step": 0.25, "data": "a.csv", "metric": "", "header": "yes", "threads": 2}
	if !reflect.DeepEqual(settings, want) {
		t.Errorf("the settings are %v", settings)
	}
	identity := map[string]string{"--edge-prob": "0.5", "--step": "0.25", "--data": "given", "--metric": "not given"}
	if got := Identity(flags, settings); !maps.Equal(got, identity) {
		t.Errorf("the identity is %v", got)
	}
	if settings = Settings(flags, false, nil); settings["dim"] != 3 || settings["header"] != nil {
		t.Errorf("without a file the settings are %v", settings)
	}
}
