package shard

import (
	"hash/crc32"

	"dprg-mpi/internal/node/memory"
)

// checksum is a CRC-32C, which processors compute in hardware.
type checksum uint32

func (c *checksum) add(data []byte) {
	*c = checksum(crc32.Update(uint32(*c), crc32.MakeTable(crc32.Castagnoli), data))
}

// with fills the upper half with a count.
func (c *checksum) with(count int) uint64 { return uint64(count)<<32 | uint64(*c) }

// summed adds each block to sum before add can overwrite it.
func summed[T any](sum *checksum, add func([]T)) func([]T) {
	return func(block []T) {
		sum.add(memory.Bytes(block))
		add(block)
	}
}

func (c compressed) addTo(sum *checksum) {
	sum.add(memory.Bytes(c.start))
	sum.add(memory.Bytes(c.index))
	sum.add(memory.Bytes(c.value))
}
