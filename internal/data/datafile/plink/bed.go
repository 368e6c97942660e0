package plink

import (
	"math"

	"dprg-mpi/internal/data/datafile/array"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
)

// copies gives the value of each two bits. A byte has four people, from its low bits up.
var copies = [4]float64{2, math.NaN(), 1, 0}

// reader reads consecutive people, a band at a time. The band has a run of bytes for each variant.
type reader struct {
	*table.Table
	file      *stream.Unpacked
	runs      array.Runs
	variants  []int
	next, end int // people

	band         []byte
	from, length int // the bytes of each variant that the band has
	longest      int
}

// OpenRows implements table.Dense.
func (*content) OpenRows(t *table.Table, span table.Range) (_ table.RowReader, err error) {
	r := &reader{Table: t, variants: span.Columns, next: span.First, end: span.First + span.Count}
	r.longest = array.BandLength(bytesFor(r.end)-r.next/4, len(r.variants))
	if err := memory.Check("a band of people of "+t.Path, float64(r.longest*len(r.variants))); err != nil {
		return nil, err
	}
	r.file, err = t.OpenUnpacked()
	r.runs.File = r.file
	return r, err
}

func (r *reader) Close() { r.file.Close() }

func (r *reader) ReadFloats(dst []float64) error {
	for width := len(r.variants); len(dst) > 0; {
		if r.next >= 4*(r.from+r.length) {
			if err := r.nextBand(); err != nil {
				return r.Explain(err)
			}
		}
		people := min(len(dst)/width, 4*(r.from+r.length)-r.next)
		r.unpack(dst[:people*width])
		dst, r.next = dst[people*width:], r.next+people
	}
	return nil
}

func (r *reader) nextBand() error {
	r.from = r.next / 4
	r.length = min(r.longest, bytesFor(r.end)-r.from)
	r.band = array.Aligned(r.band, r.length*len(r.variants))
	err := r.runs.Read(r.band, r.length, func(k int) int64 {
		return int64(len(magic) + r.variants[k]*bytesFor(r.Rows) + r.from)
	})
	for k, variant := range r.variants {
		if r.Alleles.Swapped != nil && r.Alleles.Swapped[variant] {
			swap(r.band[k*r.length:][:r.length])
		}
	}
	return err
}

// swap exchanges the two homozygotes, whose codes are those with equal bits.
func swap(calls []byte) {
	for k, four := range calls {
		calls[k] ^= 3 * (^(four ^ four>>1) & 0x55)
	}
}

// unpack fills dst with the band's next people.
func (r *reader) unpack(dst []float64) {
	const tile = 64 // variants, whose cache lines last from one person to the next
	width, length := len(r.variants), r.length
	for first := 0; first < width; first += tile {
		for row := range len(dst) / width {
			person := r.next + row
			to, from := dst[row*width+first:][:min(tile, width-first)], r.band[first*length+person/4-r.from:]
			for k, shift := 0, uint(person)%4*2; k < len(to); k++ {
				to[k] = copies[from[k*length]>>shift&3]
			}
		}
	}
}
