package netcdf

import (
	"math"
	"slices"
	"strings"

	"dprg-mpi/internal/data/npy"
)

// decoding turns stored numbers into what they stand for, in the order of its fields.
type decoding struct {
	Wrap         float64 // added to a negative number, where a signed type holds unsigned ones
	Missing      []float64
	Least, Most  float64 // a number beyond them is missing
	Scale, Shift float64
}

// defaultFills are what the NetCDF library puts where nothing was written, if a variable has no _FillValue.
var defaultFills = map[string]float64{
	"i1": -127, "i2": -32767, "i4": -2147483647, "i8": -9223372036854775806,
	"u1": 255, "u2": 65535, "u4": 4294967295, "u8": 18446744073709551614,
	"f4": 0x1.ep122, "f8": 0x1.ep122,
}

type noticef func(format string, args ...any)

func decodingOf(v *Variable, tell noticef) decoding {
	d := decoding{Least: math.Inf(-1), Most: math.Inf(1), Scale: 1}
	if strings.EqualFold(v.Attributes["_Unsigned"].Text, "true") && v.Type[0] == 'i' {
		d.Wrap = math.Ldexp(1, 8*npy.Types[v.Type].Size)
		tell("the integers are unsigned, as the file says")
	}
	d.adoptPacking(v, tell)
	d.adoptMissing(v, tell)
	d.adoptRange(v, tell)
	return d
}

// numbers returns an attribute that should have count numbers, or any count for 0. It tells of one that has not.
func (v *Variable) numbers(name string, count int, tell noticef) []float64 {
	attribute, given := v.Attributes[name]
	if given && (attribute.Numbers == nil || count > 0 && len(attribute.Numbers) != count) {
		tell("%s was not used, as it is text or has the wrong length", name)
		return nil
	}
	return attribute.Numbers
}

func (d *decoding) adoptPacking(v *Variable, tell noticef) {
	if scale := v.numbers("scale_factor", 1, tell); scale != nil {
		d.Scale = scale[0]
	}
	if shift := v.numbers("add_offset", 1, tell); shift != nil {
		d.Shift = shift[0]
	}
	if d.isPacked() {
		tell("scale_factor %v and add_offset %v were applied", d.Scale, d.Shift)
	}
}

func (d *decoding) adoptMissing(v *Variable, tell noticef) {
	fills := v.numbers("_FillValue", 0, tell)
	for _, value := range slices.Concat(fills, v.numbers("missing_value", 0, tell)) {
		var shown any = d.unsigned(value)
		if v.Type == "f4" {
			// Writers often give 1e20 as a float64, and store the float32 that is nearest.
			value, shown = float64(float32(value)), float32(value)
		}
		if value = d.unsigned(value); !math.IsNaN(value) && !slices.Contains(d.Missing, value) {
			d.Missing = append(d.Missing, value)
			tell("%v means missing, as the file says", shown)
		}
	}
	// The default of a signed type would lie amid the unsigned values.
	if fill, known := defaultFills[v.Type]; known && fills == nil && v.Prefilled && d.Wrap == 0 {
		if d.Missing = append(d.Missing, fill); npy.Types[v.Type].Size == 1 {
			tell("%v means missing, as it is NetCDF's default fill value", fill) // A byte may well be meant as data.
		}
	}
}

func (d *decoding) adoptRange(v *Variable, tell noticef) {
	adopt := func(name string, limits ...*float64) bool {
		given := v.numbers(name, len(limits), tell)
		stored, ok := d.storedLimits(v.Type, given, v.Attributes[name].Real)
		if !ok {
			tell("%s was not used, as %s cannot hold it", name, npy.Types[v.Type].Name)
			return false
		}
		for k, value := range stored {
			*limits[k] = value
		}
		return given != nil
	}
	if !adopt("valid_range", &d.Least, &d.Most) {
		adopt("valid_min", &d.Least)
		adopt("valid_max", &d.Most)
	}
	if d.Least > d.Most {
		tell("the valid range was not used, as it is empty")
		d.Least, d.Most = math.Inf(-1), math.Inf(1)
	} else if d.isBounded() {
		tell("a stored value outside [%v, %v] is missing, as the file says", d.Least, d.Most)
	}
}

// storedLimits returns limits of the valid range as stored numbers. Like netCDF4-python, it uses none that the
// type cannot hold.
func (d *decoding) storedLimits(kind string, given []float64, real bool) (stored []float64, ok bool) {
	var unpacked []float64
	for _, value := range given {
		stored, unpacked = append(stored, d.unsigned(value)), append(unpacked, math.Round((value-d.Shift)/d.Scale))
	}
	holdsAll := func(values []float64) bool {
		return !slices.ContainsFunc(values, func(value float64) bool { return !d.holds(kind, value) })
	}
	// CF wants them packed, but NCEP and others give them unpacked, as floats. Taken as packed they would hide the data.
	if real && kind[0] != 'f' && d.Scale > 0 && holdsAll(stored) && holdsAll(unpacked) {
		return unpacked, true
	}
	return stored, holdsAll(stored)
}

func (d *decoding) holds(kind string, value float64) bool {
	if kind[0] == 'f' {
		return kind == "f8" || float64(float32(value)) == value
	}
	least, count := 0.0, math.Ldexp(1, 8*npy.Types[kind].Size)
	if kind[0] == 'i' && d.Wrap == 0 {
		least = -count / 2
	}
	return value == math.Trunc(value) && value >= least && value < least+count
}

func (d *decoding) unsigned(value float64) float64 {
	if value < 0 && value >= -d.Wrap/2 {
		return value + d.Wrap
	}
	return value
}

func (d *decoding) isPacked() bool  { return d.Scale != 1 || d.Shift != 0 }
func (d *decoding) isBounded() bool { return !math.IsInf(d.Least, -1) || !math.IsInf(d.Most, 1) }

func (d *decoding) isPlain() bool {
	return d.Wrap == 0 && d.Missing == nil && !d.isBounded() && !d.isPacked()
}

// apply has a short loop for each step, since most variables need only one.
func (d *decoding) apply(values []float64) {
	if d.Wrap != 0 {
		for k, value := range values {
			values[k] = d.unsigned(value)
		}
	}
	for _, missing := range d.Missing {
		for k, value := range values {
			if value == missing {
				values[k] = math.NaN()
			}
		}
	}
	if least, most := d.Least, d.Most; d.isBounded() {
		for k, value := range values {
			if value < least || value > most {
				values[k] = math.NaN()
			}
		}
	}
	if scale, shift := d.Scale, d.Shift; d.isPacked() {
		for k, value := range values {
			values[k] = scale*value + shift
		}
	}
}
