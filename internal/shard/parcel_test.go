package shard

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"dprg-mpi/internal/raw"
)

func TestParcelsKeepEveryBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []float64{0, math.Copysign(0, -1), 1, 253, 254, 255, 256, -1, 0.5, 0.1, 1 << 32, 1e300, 5e-324}
	indices := []int32{-1, 0, 1, 63, 64, 8192, math.MaxInt32}
	var want, got []Entry
	all := make(parcels, 2)
	for k := range 80000 {
		e := Entry{Row: indices[random.IntN(len(indices))], Col: random.Int32(), Value: values[random.IntN(len(values))]}
		want = append(want, e)
		all[k/50000].add(e)
	}
	for block := range all.blocks {
		got = append(got, block...)
	}
	if !bytes.Equal(raw.Bytes(got), raw.Bytes(want)) || all.entries() != len(want) {
		t.Error("the entries came back changed")
	}
}
