package shard

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"dprg-mpi/internal/node/memory"
)

func TestParcelsKeepEveryBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// Each stretch of entries draws from more of these than the last, so that every width and form occurs.
	values := []float64{7, 0, 255, 256, -1, math.MaxInt32, math.MinInt32, math.Copysign(0, -1), 0.5, 1 << 32, 0.1,
		-1e300, 5e-324}
	indices := []int32{5, 0, 255, 256, -1, 1 << 16, 1 << 24, math.MaxInt32}
	var want, got []Entry
	all := make(parcels, 2)
	for k := range 3000 * len(values) {
		index := func() int32 { return indices[random.IntN(k/3000%len(indices)+1)] }
		want = append(want, Entry{Row: index(), Col: index(), Value: values[random.IntN(k/3000+1)]})
		all.add(k/25000, want[k])
	}
	for block := range all.blocks(false) {
		got = append(got, block...)
	}
	if !bytes.Equal(memory.Bytes(got), memory.Bytes(want)) || all.entries() != len(want) {
		t.Error("the entries came back changed")
	}
}
