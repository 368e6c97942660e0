package text

import "bytes"

// Split sets Fields from Raw, where a Watcher needs them.
func (s *Scanner) Split() { s.split(true) }

// split cuts the record into fields. If a quote is left open it returns false or, if lenient, takes it for a character.
func (s *Scanner) split(lenient bool) bool {
	s.Fields = s.Fields[:0]
	line, delimiter := s.Raw, s.Delimiter
	blanks := delimiter == " "
	if blanks {
		line = trim(line)
	}
	for {
		for len(line) > 0 && (line[0] == ' ' || blanks && line[0] == '\t') {
			line = line[1:]
		}
		var cell []byte
		end := -1
		if len(line) > 0 && (line[0] == '"' || line[0] == '\'' && s.Escapes) {
			var open bool
			if cell, end, open = s.quoted(line); open && !lenient {
				return false
			}
		}
		if end < 0 {
			end = fieldEnd(line, 0, delimiter)
			cell = line[:end]
		}
		if s.Fields = append(s.Fields, trim(cell)); end == len(line) {
			return true
		}
		line = line[end+len(delimiter):]
	}
}

// quoted returns the content and the end of the quoted field that begins a line.
// The end is -1 if the quote stays open, or covers only a part, as in: "Big" Apple.
func (s *Scanner) quoted(line []byte) (cell []byte, end int, open bool) {
	closing := closingQuote(line, s.Escapes)
	if closing < 0 {
		return nil, -1, true
	}
	cell, end = line[1:closing], fieldEnd(line, closing+1, s.Delimiter)
	spans := s.at.Line-s.Start.Line > 1 && bytes.ContainsAny(cell, "\r\n")
	if len(trim(line[closing+1:end])) > 0 {
		return nil, -1, spans
	}
	if spans {
		cell = bytes.ReplaceAll(cell, []byte("\r\n"), []byte("\n"))
	}
	if bytes.IndexByte(cell, '"') >= 0 {
		cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
	}
	return cell, end, false
}

// closingQuote passes over doubled quotes, and with escapes over whatever follows a backslash.
func closingQuote(cell []byte, escapes bool) int {
	for k := 1; k < len(cell); k++ {
		if escapes && cell[k] == '\\' {
			k++
		} else if cell[k] == cell[0] {
			if k++; k == len(cell) || cell[k] != cell[0] {
				return k - 1
			}
		}
	}
	return -1
}

func fieldEnd(line []byte, from int, delimiter string) int {
	first, other := delimiter[0], delimiter[0]
	if delimiter == " " {
		other = '\t'
	}
	for k := from; k < len(line); k++ {
		if (line[k] == first || line[k] == other) && (len(delimiter) == 1 || bytes.HasPrefix(line[k:], []byte(delimiter))) {
			return k
		}
	}
	return len(line)
}

func trim(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	for n := len(text); n > 0 && (text[n-1] == ' ' || text[n-1] == '\t'); n-- {
		text = text[:n-1]
	}
	return text
}
