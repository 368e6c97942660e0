// A piece of a row, as a few vectors of which only the last may be short, with the given width.
#pragma once

INLINE vec load_part(const double *row, int n, int vectors, int width) {
	return n < vectors - 1 ? load(row + n * LANES) : load_first(row + n * LANES, width);
}

INLINE void store_part(double *row, vec x, int n, int vectors, int width) {
	n < vectors - 1 ? store(row + n * LANES, x) : store_first(row + n * LANES, x, width);
}
