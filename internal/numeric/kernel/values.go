package kernel

/*
#cgo noescape read_values
#cgo nocallback read_values
#cgo noescape write_values
#cgo nocallback write_values
#include "kernel.h"
*/
import "C"

import (
	"slices"
	"unsafe"

	"dprg-mpi/internal/node/memory"
)

// Values is an array of numbers, kept in the narrowest type that holds them all exactly. Arithmetic on
// them is in float64, so the type changes no result.
type Values struct {
	array
	capacity int
	allow    func(bytes int)
}

// An array is the storage of Values in one type.
type array interface {
	kind() C.int
	pointer() unsafe.Pointer
	// Len is the number of values.
	Len() int
	// Width is the bytes that a value takes.
	Width() int
	// holds reports whether the type has every one of the values.
	holds(values []float64) bool
	// add appends values, unless the type lacks one.
	add(values []float64) bool
	at(i int) float64
	readPlain(dst []float64, from int)
	reserve(capacity int)
	// slice shares the storage, as data[from:to] does.
	slice(from, to int) array
}

type typed[T uint8 | int8 | uint16 | int16 | float32 | float64] struct {
	code C.int
	data []T
}

// emptyArrays has an array of each type, narrowest first.
func emptyArrays() []array {
	return []array{
		&typed[uint8]{code: C.UINT8}, &typed[int8]{code: C.INT8}, &typed[uint16]{code: C.UINT16},
		&typed[int16]{code: C.INT16}, &typed[float32]{code: C.FLOAT32}, &typed[float64]{code: C.FLOAT64},
	}
}

func (a *typed[T]) kind() C.int             { return a.code }
func (a *typed[T]) pointer() unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(a.data)) }
func (a *typed[T]) at(i int) float64        { return float64(a.data[i]) }
func (a *typed[T]) Len() int                { return len(a.data) }
func (a *typed[T]) Width() int              { return int(unsafe.Sizeof(T(0))) }
func (a *typed[T]) reserve(capacity int)    { a.data = memory.Make[T](capacity)[:0] }

func (a *typed[T]) slice(from, to int) array { return &typed[T]{a.code, a.data[from:to]} }

func (a *typed[T]) holds(values []float64) bool {
	for _, v := range values {
		if float64(T(v)) != v {
			return a.code == C.FLOAT64 // which has NaN too
		}
	}
	return true
}

func (a *typed[T]) add(values []float64) bool {
	room := a.data[len(a.data):][:len(values)]
	switch {
	case a.code == C.FLOAT64:
		copy(room, any(values).([]T))
	case plain():
		for i, v := range values {
			if room[i] = T(v); float64(room[i]) != v {
				return false
			}
		}
	case !bool(C.write_values(unsafe.Pointer(unsafe.SliceData(room)), a.code, doubles(values), C.long(len(values)))):
		return false
	}
	a.data = a.data[:len(a.data)+len(values)]
	return true
}

func (a *typed[T]) readPlain(dst []float64, from int) {
	for i, v := range a.data[from:][:len(dst)] {
		dst[i] = float64(v)
	}
}

// NewValues returns an empty array for up to capacity values. Unless it is nil, allow is told of each
// allocation beforehand, and may refuse it by panicking.
func NewValues(capacity int, allow func(bytes int)) *Values {
	return &Values{array: emptyArrays()[0], capacity: capacity, allow: allow}
}

// roomFor returns Values of the length and the type that the given ones need, which are yet to be written.
func roomFor(values []float64) *Values {
	arrays := emptyArrays()
	a := arrays[slices.IndexFunc(arrays, func(a array) bool { return a.holds(values) })]
	a.reserve(len(values))
	return &Values{array: a.slice(0, len(values)), capacity: len(values)}
}

// Float64s returns Values that are stored in the slice itself.
func Float64s(values []float64) *Values {
	return &Values{array: &typed[float64]{C.FLOAT64, values}, capacity: len(values)}
}

// Float32s is Float64s for float32.
func Float32s(values []float32) *Values {
	return &Values{array: &typed[float32]{C.FLOAT32, values}, capacity: len(values)}
}

// Append adds values, and moves to a wider type if they need one.
func (v *Values) Append(values []float64) {
	require(v.Len()+len(values) <= v.capacity, "Values.Append: beyond the capacity")
	if len(values) == 0 || v.Len() > 0 && v.add(values) {
		return
	}
	for _, wider := range emptyArrays() {
		if wider.holds(values) && v.all(wider.holds) {
			if v.allow != nil {
				v.allow(v.capacity * wider.Width())
			}
			wider.reserve(v.capacity)
			v.all(wider.add)
			wider.add(values)
			v.array = wider
			return
		}
	}
}

// all reports whether f is true of every piece of the values.
func (v *Values) all(f func([]float64) bool) bool {
	buffer := make([]float64, min(v.Len(), 4096))
	for from := 0; from < v.Len(); from += len(buffer) {
		piece := buffer[:min(len(buffer), v.Len()-from)]
		if v.Read(piece, from); !f(piece) {
			return false
		}
	}
	return true
}

// Read fills dst with the values that start at from.
func (v *Values) Read(dst []float64, from int) {
	require(from >= 0 && from+len(dst) <= v.Len(), "Values.Read: out of range")
	if plain() {
		v.readPlain(dst, from)
		return
	}
	C.read_values(doubles(dst), v.pointer(), v.kind(), C.long(from), C.long(len(dst)))
}

// floats returns the storage if its type is float64, and otherwise nil.
func (v *Values) floats() []float64 {
	if a, ok := v.array.(*typed[float64]); ok {
		return a.data
	}
	return nil
}
