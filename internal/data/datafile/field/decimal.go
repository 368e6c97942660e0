package field

import (
	"encoding/binary"
	"math"
	"math/bits"
)

const (
	mostDigits = 19 // that always fit 64 bits
	exactTens  = 22 // the highest power of 10 that a float64 holds
	exactFives = 27 // and of 5 that 64 bits do
)

var tens, fives = func() (tens [exactTens + 1]float64, fives [exactFives + 1]uint64) {
	for k := range tens {
		tens[k] = math.Pow10(k)
	}
	fives[0] = 1
	for k := range exactFives {
		fives[k+1] = 5 * fives[k]
	}
	return tens, fives
}()

// Decimal reads the number that begins text, if it is written as programs write them, and returns its length.
// That is 0 for anything else. The value is correctly rounded, and comes several times sooner than from strconv.
func Decimal(text []byte, mark byte) (value float64, length int) {
	first := 0
	if len(text) > 0 && text[0] == '-' {
		first = 1
	}
	whole, end := appendDigits(0, text, first)
	digits, power := end-first, 0
	if end < len(text) && text[end] == mark {
		point := end + 1
		whole, end = appendDigits(whole, text, point)
		digits, power = digits+end-point, point-end
	}
	if digits == 0 {
		return 0, 0
	}
	for k := first; digits > mostDigits; k++ { // Leading zeros take no room.
		if text[k] == '0' {
			digits--
		} else if text[k] != mark {
			return 0, 0
		}
	}
	if end+2 < len(text) && text[end]|0x20 == 'e' && (text[end+1] == '-' || text[end+1] == '+') {
		exponent, after := appendDigits(0, text, end+2)
		if uint(after-end-3) > 2 {
			return 0, 0
		}
		power, end = power+int(exponent)*(','-int(text[end+1])), after // The comma lies between + and -.
	}
	if power < -exactFives || power > exactFives {
		return 0, 0
	}
	return math.Float64frombits(math.Float64bits(scaled(whole, power)) | uint64(first)<<63), end
}

// appendDigits continues a number with the digits that begin at an offset, and returns their end.
func appendDigits(number uint64, text []byte, at int) (uint64, int) {
	const each = 0x0101010101010101
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:]) ^ '0'*each
		if (word|(word+6*each))&(0xf0*each) != 0 {
			break
		}
		word = (10*word + word>>8) & 0x00ff00ff00ff00ff
		word = (100*word + word>>16) & 0x0000ffff0000ffff
		number = 1e8*number + uint64(uint32(10000*word+word>>32))
	}
	for ; at < len(text) && IsDigit(text[at]); at++ {
		number = 10*number + uint64(text[at]-'0')
	}
	return number, at
}

// scaled is whole·10^power, rounded once. Where an operand is too long for a float64, it works out 62 bits or
// more of the result, and sets the last if any remain, so that the conversion sees no false tie.
func scaled(whole uint64, power int) float64 {
	short := whole < 1<<53 && power >= -exactTens && power <= exactTens
	switch {
	case whole == 0:
		return 0
	case short && power < 0:
		return float64(int64(whole)) / tens[-power]
	case short:
		return float64(int64(whole)) * tens[power]
	}
	five := fives[max(power, -power)]
	up, fiveUp := bits.LeadingZeros64(whole), bits.LeadingZeros64(five)
	whole, five = whole<<up, five<<fiveUp
	var head, rest uint64
	if power < 0 {
		head, rest = bits.Div64(whole>>2, whole<<62, five)
		power += fiveUp - up - 62
	} else {
		head, rest = bits.Mul64(whole, five)
		head, rest = head>>1, rest|head&1
		power += 65 - fiveUp - up
	}
	return float64(int64(head|min(rest, 1))) * math.Float64frombits(uint64(1023+power)<<52)
}
