package spectral

import (
	"math"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
)

// A start needs only a few digits, so a large block travels with two values in each float64. The functions here take
// a matrix from Slice.Room whose width is even, and pack it in place.

// mostRough is the number of agents up to which a rough sum keeps four digits of the largest value.
const mostRough = 1 << 10

// halved is the storage of the packed matrix, with the spare capacity that the slices need.
func halved(whole []float64) []float64 { return whole[: len(whole)/2 : cap(whole)/2] }

// spreadRoughly is Slice.Spread in single precision.
func spreadRoughly(rows *optim.Slice, whole []float64, width int) {
	packed, own := halved(whole), rows.Of(whole, width)
	for k, mine := 0, rows.Of(packed, width/2); k < len(mine); k++ {
		high, low := math.Float32bits(float32(own[2*k])), math.Float32bits(float32(own[2*k+1]))
		mine[k] = math.Float64frombits(uint64(high)<<32 | uint64(low))
	}
	rows.Spread(packed, width/2)
	for k := len(packed) - 1; k >= 0; k-- {
		both := math.Float64bits(packed[k])
		whole[2*k] = float64(math.Float32frombits(uint32(both >> 32)))
		whole[2*k+1] = float64(math.Float32frombits(uint32(both)))
	}
}

// reduceRoughly is Slice.Reduce to about five digits of the largest value. It rounds the values to
// integers so small that two share a float64, and their sums neither round nor meet.
func reduceRoughly(rows *optim.Slice, whole []float64, width int) {
	const half = 1 << 26
	bound := []float64{0}
	for _, value := range whole {
		if size := math.Abs(value); !(size <= bound[0]) && !math.IsNaN(bound[0]) {
			bound[0] = size
		}
	}
	rows.Sum(bound) // It bounds every partial sum.
	scale := half / 4 / bound[0]
	if !dense.Finite(scale, bound[0]) {
		rows.Reduce(whole, width)
		return
	}
	packed := halved(whole)
	for k := range packed {
		packed[k] = half*math.RoundToEven(scale*whole[2*k]) + math.RoundToEven(scale*whole[2*k+1])
	}
	rows.Reduce(packed, width/2)
	mine, own, unit := rows.Of(packed, width/2), rows.Of(whole, width), 1/scale
	for k := len(mine) - 1; k >= 0; k-- {
		both := mine[k]
		high := math.RoundToEven(both / half)
		own[2*k], own[2*k+1] = high*unit, (both-half*high)*unit
	}
}
