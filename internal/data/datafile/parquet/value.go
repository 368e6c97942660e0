package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

// view is one way to take a leaf's values: as numbers, or as the text of ids.
type view[V any] struct {
	null    V
	convert func(t *table.Table, l *leaf, dst []V, src stored) error
}

var (
	asNumbers = view[float64]{math.NaN(), toNumbers}
	asText    = view[[]byte]{nil, toText}
)

// wordError is text where a number was asked for.
type wordError string

func (w wordError) Error() string { return fmt.Sprintf("%s is not a number", phrase.Quote(string(w))) }

func toNumbers(t *table.Table, l *leaf, dst []float64, src stored) error {
	if l.Number == "" && l.Meaning != decimal {
		return parseNumbers(t, l, dst, src)
	}
	l.widen(dst, src)
	return nil
}

// widen is for leaves that are stored as numbers.
func (l *leaf) widen(dst []float64, src stored) {
	if l.Number != "" {
		// Values may lie anywhere in a page, and have to be aligned first.
		element, aligned := npy.Types[l.Number], make([]float64, min(len(dst), 1024))
		for done := 0; done < len(dst); done += len(aligned) {
			part := dst[done:min(len(dst), done+len(aligned))]
			bytes := memory.Bytes(aligned)[:len(part)*l.Size]
			copy(bytes, src.bytes[done*l.Size:])
			element.Decode(part, bytes, false)
		}
	} else {
		for k := range dst {
			dst[k], _ = bigInteger(src.at(k)).Float64()
		}
	}
	if l.Decimals > 0 {
		unit := math.Pow10(l.Decimals)
		for k := range dst {
			dst[k] /= unit
		}
	}
}

func parseNumbers(t *table.Table, l *leaf, dst []float64, src stored) error {
	var word []byte
	for k := range dst {
		var ok bool
		word = l.appendText(word[:0], src.at(k))
		if dst[k], ok = field.Number(word, 0); !ok {
			if dst[k] = math.NaN(); !t.Missing.HasWord(word) {
				return wordError(word)
			}
		}
	}
	return nil
}

// bigInteger reads two's complement, with the high byte first.
func bigInteger(bytes []byte) *big.Int {
	n := new(big.Int).SetBytes(bytes)
	if len(bytes) > 0 && bytes[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bytes))))
	}
	return n
}

// toText gives each page memory of its own, since ids outlive their page.
func toText(_ *table.Table, l *leaf, dst [][]byte, src stored) error {
	all := make([]byte, 0, len(src.bytes))
	for k := range dst {
		start := len(all)
		all = l.appendText(all, src.at(k))
		dst[k] = all[start:len(all):len(all)]
	}
	return nil
}

func (l *leaf) appendText(dst, value []byte) []byte {
	switch {
	case l.Meaning == text:
		return append(dst, value...)
	case l.Meaning == moment:
		return l.appendMoment(dst, value)
	case l.Meaning == number && l.Number == "u8":
		return strconv.AppendUint(dst, binary.LittleEndian.Uint64(value), 10)
	case l.isInteger() && l.Decimals == 0:
		return strconv.AppendInt(dst, l.integer(value), 10)
	case l.Meaning == decimal && l.Decimals == 0:
		return bigInteger(value).Append(dst, 10)
	case l.Meaning == decimal || l.Meaning == number:
		var id [1]float64
		if l.widen(id[:], stored{value, l.Size, []uint32{0, uint32(len(value))}}); math.IsNaN(id[0]) {
			return dst
		}
		return field.AppendID(dst, id[0])
	}
	return hex.AppendEncode(dst, value)
}

func (l *leaf) integer(value []byte) int64 {
	switch l.Number {
	case "i4":
		return int64(int32(binary.LittleEndian.Uint32(value)))
	case "u4":
		return int64(binary.LittleEndian.Uint32(value))
	}
	return int64(binary.LittleEndian.Uint64(value))
}

// appendMoment writes UTC, and only the date at midnight, as pandas does in CSV.
func (l *leaf) appendMoment(dst, value []byte) []byte {
	const day, julianDayOf1970 = 24 * 60 * 60, 2440588
	var when time.Time
	switch ticks := l.integer(value); {
	case l.Size == 12:
		when = time.Unix(day*(int64(binary.LittleEndian.Uint32(value[8:]))-julianDayOf1970), ticks)
	case l.Tick > time.Second:
		when = time.Unix(day*ticks, 0)
	default:
		perSecond := int64(time.Second / l.Tick)
		when = time.Unix(ticks/perSecond, ticks%perSecond*int64(l.Tick))
	}
	if when.Unix()%day == 0 && when.Nanosecond() == 0 {
		return when.UTC().AppendFormat(dst, time.DateOnly)
	}
	return when.UTC().AppendFormat(dst, "2006-01-02 15:04:05.999999999")
}
