package text

import (
	"bytes"
	"errors"
	"io"

	"dprg-mpi/internal/node/memory"
)

// maxLine is the length of the longest line, in bytes.
const maxLine = 1 << 28

var errTooLong = errors.New("line too long")

// lines cuts text at LF, CR or CR LF.
type lines struct {
	source io.Reader
	path   string
	limit  int    // of a line
	buffer []byte // of which unread is a part
	unread []byte
	err    error // io.EOF once the source has ended
}

// peek returns the next line and its size with its end, or size 0 if there is none.
// What it returned before is then invalid.
func (l *lines) peek() (line []byte, size int) {
	for searched := 0; ; l.fill() {
		data := l.unread
		end := searched + lineEnd(data[searched:])
		if open := end == len(data) || end == len(data)-1 && data[end] == '\r'; open && l.err == nil {
			searched = end
			continue
		} else if open && !errors.Is(l.err, io.EOF) {
			return nil, 0
		}
		size = min(end+1, len(data))
		if size < len(data) && data[end] == '\r' && data[size] == '\n' {
			size++
		}
		return data[:end], size
	}
}

// lineEnd looks through a window, or every line of a file without LF would cost a search of the whole buffer.
func lineEnd(data []byte) int {
	const window = 1024
	end := len(data)
	for from := 0; from < end; from += window {
		part := data[from:min(from+window, end)]
		if k := bytes.IndexByte(part, '\n'); k >= 0 {
			end, part = from+k, part[:k]
		}
		if k := bytes.IndexByte(part, '\r'); k >= 0 {
			end = from + k
		}
	}
	return end
}

// whole returns the lines that have been read ahead up to an LF, or none if it is far to the last of them.
func (l *lines) whole() []byte {
	tail := max(len(l.unread)-512, 0)
	if k := bytes.LastIndexByte(l.unread[tail:], '\n'); k >= 0 {
		return l.unread[:tail+k+1]
	}
	return nil
}

// fill reads more, after what is unread.
func (l *lines) fill() {
	held := len(l.unread)
	if held >= l.limit {
		l.err = errTooLong
		return
	}
	if 2*held >= len(l.buffer) && len(l.buffer) < l.limit {
		size := min(max(4*len(l.buffer), 1<<16), l.limit)
		if l.err = memory.Check("a line of "+l.path, 1.5*float64(size)); l.err != nil {
			return
		}
		l.buffer = make([]byte, size)
	}
	copy(l.buffer, l.unread)
	n, err := io.ReadFull(l.source, l.buffer[held:])
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF // the source words its own truncation
	}
	l.unread, l.err = l.buffer[:held+n], err
}
