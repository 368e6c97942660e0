// The part of libhdf5 that is used, declared here so that building needs no HDF5.
// These functions and constants are the same in every release from 1.10 on.
#pragma once
#include <stddef.h>
#include <stdint.h>

typedef int64_t hid;
typedef uint64_t hsize;

enum { GROUP = 2, DATASET = 5 };
enum { INTEGER = 0, FLOAT = 1, STRING = 3, COMPOUND = 6, ENUMERATION = 8 };
enum { CONTIGUOUS = 1, CHUNKED = 2, VIRTUAL = 3 };
enum { FILL_VALUE_USER_DEFINED = 2 };

// This is hvl_t.
typedef struct {
  size_t length;
  void *items;
} sequence;

#define FUNCTIONS(F) \
  F(int, open, (void), ()) \
  F(int, get_libversion, (unsigned *a, unsigned *b, unsigned *c), (a, b, c)) \
  F(void *, allocate_memory, (size_t a, _Bool b), (a, b)) \
  F(int, free_memory, (void *a), (a)) \
  F(int, Eset_auto2, (hid a, void *b, void *c), (a, b, c)) \
  F(int, Ewalk2, (hid a, int b, void *c, void *d), (a, b, c, d)) \
  F(int, Idec_ref, (hid a), (a)) \
  F(int, Iget_type, (hid a), (a)) \
  F(hid, Iget_file_id, (hid a), (a)) \
  F(ptrdiff_t, Iget_name, (hid a, char *b, size_t c), (a, b, c)) \
  F(hid, Rdereference2, (hid a, hid b, int c, const void *d), (a, b, c, d)) \
  F(hid, Fopen, (const char *a, unsigned b, hid c), (a, b, c)) \
  F(hid, Oopen, (hid a, const char *b, hid c), (a, b, c)) \
  F(int, Lexists, (hid a, const char *b, hid c), (a, b, c)) \
  F(int, Aexists, (hid a, const char *b), (a, b)) \
  F(hid, Aopen, (hid a, const char *b, hid c), (a, b, c)) \
  F(hid, Aget_space, (hid a), (a)) \
  F(hid, Aget_type, (hid a), (a)) \
  F(int, Aread, (hid a, hid b, void *c), (a, b, c)) \
  F(hid, Dget_space, (hid a), (a)) \
  F(hid, Dget_type, (hid a), (a)) \
  F(hid, Dget_create_plist, (hid a), (a)) \
  F(uint64_t, Dget_offset, (hid a), (a)) \
  F(hsize, Dget_storage_size, (hid a), (a)) \
  F(int, Dread, (hid a, hid b, hid c, hid d, hid e, void *f), (a, b, c, d, e, f)) \
  F(hid, Pcreate, (hid a), (a)) \
  F(int, Pset_fapl_stdio, (hid a), (a)) \
  F(int, Pget_layout, (hid a), (a)) \
  F(int, Pget_chunk, (hid a, int b, hsize *c), (a, b, c)) \
  F(int, Pfill_value_defined, (hid a, int *b), (a, b)) \
  F(int, Pget_nfilters, (hid a), (a)) \
  F(int, Pget_external_count, (hid a), (a)) \
  F(int, Pget_filter2, (hid a, unsigned b, unsigned *c, size_t *d, unsigned *e, size_t f, char *g, unsigned *h), \
    (a, b, c, d, e, f, g, h)) \
  F(hid, Screate_simple, (int a, const hsize *b, const hsize *c), (a, b, c)) \
  F(int, Sget_simple_extent_dims, (hid a, hsize *b, hsize *c), (a, b, c)) \
  F(int64_t, Sget_simple_extent_npoints, (hid a), (a)) \
  F(int, Sselect_hyperslab, (hid a, int b, const hsize *c, const hsize *d, const hsize *e, const hsize *f), \
    (a, b, c, d, e, f)) \
  F(hid, Tcreate, (int a, size_t b), (a, b)) \
  F(hid, Tvlen_create, (hid a), (a)) \
  F(int, Tinsert, (hid a, const char *b, size_t c, hid d), (a, b, c, d)) \
  F(int, Tequal, (hid a, hid b), (a, b)) \
  F(int, Tget_class, (hid a), (a)) \
  F(size_t, Tget_size, (hid a), (a)) \
  F(int, Tget_sign, (hid a), (a)) \
  F(int, Tget_order, (hid a), (a)) \
  F(size_t, Tget_ebias, (hid a), (a)) \
  F(hid, Tget_super, (hid a), (a)) \
  F(char *, Tget_member_name, (hid a, unsigned b), (a, b)) \
  F(hid, Tget_member_type, (hid a, unsigned b), (a, b)) \
  F(int, Tis_variable_str, (hid a), (a)) \
  F(int, Zfilter_avail, (int a), (a)) \
  F(int, Zregister, (const void *a), (a))

// H5name is called as h5name.
#define DECLARE(result, name, parameters, arguments) result h5##name parameters;
FUNCTIONS(DECLARE)

// h5load returns NULL, or what went wrong.
const char *h5load(const char *library);

// h5constant returns the id that the library keeps in a variable, such as H5T_NATIVE_DOUBLE_g.
hid h5constant(const char *name);

// h5visit calls notePath for every link below the root, until that returns 1.
int h5visit(hid file);

// h5chunks returns how many chunks are stored, or -1 if the library is too old to tell.
int64_t h5chunks(hid dataset, hid space);

// h5reason returns the innermost description of the last failure.
const char *h5reason(void);
