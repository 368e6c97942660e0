package netcdf

import (
	"fmt"
	"math"
	"testing"
	"time"

	"dprg-mpi/internal/data/cdf"
)

// The dates are those of cftime.num2date, but for the year 0 and the forms that only UDUNITS takes.
func TestTimesBecomeDates(t *testing.T) {
	for _, c := range []struct {
		units, calendar string
		value           float64
		want            string
	}{
		{"days since 2000-01-01", "", 60, "2000-03-01"},
		{"days since 2000-01-01", "noleap", 60, "2000-03-02"},
		{"days since 2001-01-01", "all_leap", 425, "2002-02-29"},
		{"days since 2000-01-01", "360_day", 59, "2000-02-30"},
		{"months since 2000-01-01", "360_day", 13.5, "2001-02-16"},
		{"days since 1900-01-01", "julian", 59, "1900-02-29"},
		{"days since 1582-10-04", "standard", 1, "1582-10-15"},
		{"hours since 1-1-1 00:00:0.0", "", 17067072, "1948-01-01"},
		{"hours since 1-1-1 00:00:0.0", "proleptic_gregorian", 17067072, "1948-01-03"},
		{"hour since 0000-01-01 00:00:00", "", 1096.485, "0000-02-15 16:29:06"},
		{"seconds since 1970-01-01T00:00:00Z", "Gregorian", -0.25, "1969-12-31 23:59:59.750"},
		{"seconds since 1992-10-8 15:15:42.5 -6:00", "", 0.5, "1992-10-08 21:15:43"},
		{"Minutes since 2020-01-01 05:30 +0530", "", 1, "2020-01-01 00:01:00"},
		{"s since 2020-01-01", "", 1, "2020-01-01 00:00:01"},
		{"days since 2000-01-01", "", math.NaN(), ""},
		{"months since 2000-01-01", "", 1, ""},
		{"days since 2001-02-29", "", 1, ""},
		{"days since 2000-01-01", "none", 1, ""},
		{"metres", "", 1, ""},
	} {
		got := ""
		if clock := clockOf(c.units, c.calendar); clock != nil {
			got = clock.format(c.value)
		}
		if got != c.want {
			t.Errorf("%v %s (%s) is %q, want %q", c.value, c.units, c.calendar, got, c.want)
		}
	}
}

func TestTheGregorianCalendarIsGos(t *testing.T) {
	clock := clockOf("days since 1970-01-01", "proleptic_gregorian")
	for day := -719000; day < 300000; day += 97 {
		if got, want := clock.format(float64(day)), time.Unix(int64(day)*secondsPerDay, 0).UTC().Format(time.DateOnly); got != want {
			t.Fatalf("day %d is %s, want %s", day, got, want)
		}
	}
}

// Here netCDF4-python ignores an attribute with a warning, or hides all the data.
func TestAttributesOfAnotherTypeThanTheirVariable(t *testing.T) {
	type attributes = map[string]cdf.Attribute
	floats := func(numbers ...float64) cdf.Attribute { return cdf.Attribute{Numbers: numbers, Real: true} }
	for _, c := range []struct {
		kind       string
		attributes attributes
		stored     []float64
		want       string
	}{
		{"f4", attributes{"missing_value": floats(1e20)}, []float64{float64(float32(1e20)), 1}, "[NaN 1]"},
		{"i1", attributes{"_Unsigned": {Text: "true"}, "valid_max": {Numbers: []float64{200}}}, []float64{-56, -55}, "[200 NaN]"},
		{"i2", attributes{"scale_factor": floats(0.25), "add_offset": floats(500), "valid_range": floats(150, 350)},
			[]float64{-1401, -1400, -600, 200}, "[NaN 150 350 NaN]"},
	} {
		d := decodingOf(&Variable{Type: c.kind, Attributes: c.attributes}, t.Logf)
		if d.apply(c.stored); fmt.Sprint(c.stored) != c.want {
			t.Errorf("%v: got %v, want %s", c.attributes, c.stored, c.want)
		}
	}
}
