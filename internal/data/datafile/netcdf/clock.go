package netcdf

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// clock turns the numbers of a time coordinate into dates, as CF section 4.4 defines them. They are in UTC.
type clock struct {
	Calendar calendar
	Unit     float64 // in seconds
	Day      int     // of the origin, as Calendar counts
	Second   float64 // of the origin, from the start of that day
	Hours    bool    // whether to give the time of day even at midnight
}

const secondsPerDay = 24 * 60 * 60

var (
	timeUnits = regexp.MustCompile(`^\s*([a-z]+?)s?\s+since\s+(-?\d{1,6})(?:-(\d\d?)(?:-(\d\d?))?)?` +
		`(?:(?:t|\s+)(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?\s*(?:z|utc|gmt|([+-]?)(\d\d?):?(\d\d)?)?\s*$`)
	// Months and years are absent, since they have no one length.
	secondsIn = map[string]float64{
		"nanosecond": 1e-9, "microsecond": 1e-6, "millisecond": 1e-3, "second": 1, "sec": 1, "s": 1,
		"minute": 60, "min": 60, "hour": 3600, "hr": 3600, "h": 3600, "day": secondsPerDay, "d": secondsPerDay,
	}
)

// clockOf returns nil unless units are like "days since 2000-01-01", in a known calendar.
func clockOf(units, calendarName string) *clock {
	parts := timeUnits.FindStringSubmatch(strings.ToLower(units))
	kind, known := calendars[strings.ToLower(strings.TrimSpace(calendarName))]
	if parts == nil || !known {
		return nil
	}
	number := func(k int, absent string) float64 {
		value, _ := strconv.ParseFloat(cmp.Or(parts[k], absent), 64)
		return value
	}
	origin, zone := date{int(number(2, "")), int(number(3, "1")), int(number(4, "1"))}, 3600*number(9, "0")+60*number(10, "0")
	if parts[8] == "-" {
		zone = -zone
	}
	c := &clock{Calendar: kind, Unit: secondsIn[parts[1]], Day: kind.count(origin),
		Second: 3600*number(5, "0") + 60*number(6, "0") + number(7, "0") - zone}
	if kind == days360 && parts[1] == "month" {
		c.Unit = 30 * secondsPerDay
	}
	if c.Unit == 0 || kind.date(c.Day) != origin {
		return nil
	}
	return c
}

// format rounds to the millisecond. It returns "" for what is missing, or millions of years away.
func (c *clock) format(value float64) string {
	ticks := math.Round(1000 * (value*c.Unit + c.Second))
	if !(math.Abs(ticks) < 1e17) {
		return ""
	}
	days := floorDiv(int(ticks), 1000*secondsPerDay)
	d, rest := c.Calendar.date(c.Day+days), int(ticks)-days*1000*secondsPerDay
	text := fmt.Sprintf("%04d-%02d-%02d", d.year, d.month, d.day)
	if c.Hours || rest > 0 {
		text += fmt.Sprintf(" %02d:%02d:%02d", rest/3600000, rest/60000%60, rest/1000%60)
	}
	if rest%1000 > 0 {
		text += fmt.Sprintf(".%03d", rest%1000)
	}
	return text
}

type calendar int

const (
	standard calendar = iota // Julian until 4 October 1582, and Gregorian from the next day, 15 October
	gregorian
	julian
	days365
	days366
	days360
)

var calendars = map[string]calendar{
	"": standard, "standard": standard, "gregorian": standard, "proleptic_gregorian": gregorian, "julian": julian,
	"noleap": days365, "365_day": days365, "all_leap": days366, "366_day": days366, "360_day": days360,
}

// date has a year 0, as climatologies do.
type date struct{ year, month, day int }

// count numbers the days. Years begin in March here, which puts the leap day last.
func (c calendar) count(d date) int {
	year, month := d.year, d.month-3
	if month < 0 {
		year, month = year-1, month+12
	}
	days := 365*year + (153*month+2)/5 + d.day
	switch {
	case c == days360:
		return 360*year + 30*month + d.day
	case c == days365:
		return days
	case c == days366:
		return days + year
	case c == julian, c == standard && 10000*d.year+100*d.month+d.day < 1582_10_15:
		return days + floorDiv(year, 4) - 2 // The two calendars agree in the third century.
	}
	return days + floorDiv(year, 4) - floorDiv(year, 100) + floorDiv(year, 400)
}

// date undoes count.
func (c calendar) date(day int) date {
	if c == standard {
		if c = gregorian; day < gregorian.count(date{1582, 10, 15}) {
			c = julian
		}
	}
	d := date{floorDiv(400*day, c.count(date{400, 1, 1})-c.count(date{0, 1, 1})) + 1, 12, 1}
	for c.count(d) > day {
		if d.month--; d.month == 0 {
			d.year, d.month = d.year-1, 12
		}
	}
	d.day += day - c.count(d)
	return d
}

func floorDiv(a, b int) int { return (a - (a%b+b)%b) / b }
