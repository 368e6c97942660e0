package preprocess

import "testing"

func TestBytesAreCountedAsTheirValues(t *testing.T) {
	for _, c := range []struct {
		bytes []uint8
		unit  float64
		want  Counts
	}{
		{[]uint8{0, 3, 3, 200, 0}, 1, Counts{seen: 5, positive: 3, sum: 206, largest: 200}},
		{[]uint8{2, 4, 0}, 0.5, Counts{seen: 3, positive: 2, sum: 3, largest: 2}},
		{[]uint8{2, 5}, 0.5, Counts{seen: 2, positive: 2, sum: 3.5, largest: 2.5, fractional: true}},
	} {
		var bytes, floats Counts
		bytes.addBytes(c.bytes, c.unit)
		floats.add(widen(nil, c.bytes, c.unit))
		if bytes != c.want || floats != c.want {
			t.Errorf("%v times %v: got %+v as bytes and %+v as floats, want %+v", c.bytes, c.unit, bytes, floats, c.want)
		}
	}
}
