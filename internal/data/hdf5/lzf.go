package hdf5

// unpackLZF appends to the empty dst what packed stands for, or returns nil if that is damaged.
//
// LZF is a series of items. The top three bits of an item's first byte are 0 before a run of
// literal bytes, and otherwise begin the length of a repeat of earlier output.
func unpackLZF(dst, packed []byte) []byte {
	for len(packed) > 0 {
		length, low := int(packed[0]>>5), int(packed[0]&31)
		if packed = packed[1:]; length == 0 {
			if low >= len(packed) {
				return nil
			}
			dst, packed = append(dst, packed[:low+1]...), packed[low+1:]
			continue
		}
		if length == 7 && len(packed) > 0 {
			length, packed = length+int(packed[0]), packed[1:]
		}
		if len(packed) == 0 {
			return nil
		}
		from := len(dst) - (low<<8 + int(packed[0]) + 1)
		if packed = packed[1:]; from < 0 {
			return nil
		}
		// A repeat may overlap its own output.
		for end := len(dst) + length + 2; len(dst) < end; {
			dst = append(dst, dst[from:min(len(dst), from+end-len(dst))]...)
		}
	}
	return dst
}
