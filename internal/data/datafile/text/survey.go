package text

import (
	"bytes"
	"encoding/binary"
	"io"
	"unicode/utf8"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
)

// surveyBytes is the size of a stretch, at most.
const surveyBytes = 1 << 18

// Survey finds the stretches of plain lines in one of so many equal parts of a file, so that agents can share
// the work of Count. It takes any file, and soon gives up on one that is not such text. It leaves errors for Count.
func Survey(file stream.File, part, parts int) (found []table.Stretch) {
	share := file.Size / int64(parts)
	if file.Compression != "" || share < surveyBytes {
		return nil
	}
	// The last lines are left out, since they may be totals.
	offset, end := share*int64(part), min(share*int64(part+1), file.Size-1<<12)
	in, err := file.Open(offset)
	if err != nil {
		return nil
	}
	defer in.Close()
	l := lines{source: io.LimitReader(in, end-offset), limit: surveyBytes, buffer: make([]byte, surveyBytes)}
	for misses, first := 0, true; l.err == nil && misses < 4; first = false {
		l.fill()
		text := l.unread[:bytes.LastIndexByte(l.unread, '\n')+1]
		if first { // the part begins within a line, and the file with its header
			text = text[:bytes.IndexByte(text, '\n')+1]
		} else if n := plainLines(text, true); n > 0 && !mayBeTotals(lastLine(text)) {
			found, misses = extend(found, stretchOf(text, offset, n), file.Size), 0
		} else {
			misses++
		}
		l.unread, offset = l.unread[len(text):], offset+int64(len(text))
	}
	return found
}

func lastLine(text []byte) []byte { return text[bytes.LastIndexByte(text[:len(text)-1], '\n')+1:] }

func stretchOf(text []byte, offset int64, lines int) table.Stretch {
	return table.Stretch{
		Offset: offset, End: offset + int64(len(text)), Lines: lines,
		Points: bytes.IndexByte(text, '.') >= 0, Commas: bytes.IndexByte(text, ',') >= 0,
	}
}

// extend joins a stretch to the last one, as far as that keeps a huge file at a few thousand.
func extend(found []table.Stretch, next table.Stretch, size int64) []table.Stretch {
	if len(found) > 1 {
		if last := &found[len(found)-1]; last.End == next.Offset && last.End-last.Offset < size>>12 {
			last.End, last.Lines = next.End, last.Lines+next.Lines
			last.Points, last.Commas = last.Points || next.Points, last.Commas || next.Commas
			return found
		}
	}
	return append(found, next)
}

// plainLines counts some whole lines if each is plainly one record, and else returns 0.
// Unless it is to be thorough, it only takes those that begin with a digit.
func plainLines(text []byte, thorough bool) int {
	if len(text) == 0 || bytes.IndexByte(text, '"') >= 0 {
		return 0
	}
	if !digitsLead(text) {
		if !thorough || !utf8.Valid(text) {
			return 0
		}
		for line := range bytes.Lines(text) {
			if !isPlain(line) {
				return 0
			}
		}
	}
	if returns := bytes.Count(text, []byte("\r")); returns > 0 && returns != bytes.Count(text, []byte("\r\n")) {
		return 0
	}
	return bytes.Count(text, []byte("\n"))
}

// digitsLead tells whether text is ASCII and each of its lines begins with a digit. It tests eight bytes at a time.
func digitsLead(text []byte) bool {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	var wrong uint64
	rest := text
	for ; len(rest) > 8; rest = rest[8:] {
		these, following := binary.LittleEndian.Uint64(rest), binary.LittleEndian.Uint64(rest[1:])
		// In ASCII, adding to a byte sets its top bit from a threshold on, and carries no further.
		notEnd, notDigit := (these^'\n'*ones)+0x7f*ones, (following^'0'*ones)+(0x80-10)*ones
		wrong |= these | notDigit&^notEnd
	}
	for k, c := range rest {
		if c >= utf8.RuneSelf || c == '\n' && k+1 < len(rest) && !field.IsDigit(rest[k+1]) {
			return false
		}
	}
	return wrong&tops == 0 && field.IsDigit(text[0])
}
