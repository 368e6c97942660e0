#include "library.h"

#include <dlfcn.h>
#include <stdio.h>

#include "_cgo_export.h"

static void *handle;

#define DEFINE(result, name, parameters, arguments) \
  static result(*call##name) parameters; \
  result h5##name parameters { return call##name arguments; }
FUNCTIONS(DEFINE)

static size_t lzf(unsigned flags, size_t n, const unsigned *settings, size_t size, size_t *room, void **chunk) {
  return filterLZF(n > 2 ? settings[2] : 0, size, room, chunk);
}

static size_t zstd(unsigned flags, size_t n, const unsigned *settings, size_t size, size_t *room, void **chunk) {
  return filterZstd(size, room, chunk);
}

// These are H5Z_class2_t.
static const struct {
  int version, id;
  unsigned packs, unpacks;
  const char *name;
  void *canApply, *setLocal, *filter;
} filters[] = {{1, 32000, 0, 1, "lzf", NULL, NULL, lzf}, {1, 32015, 0, 1, "zstd", NULL, NULL, zstd}};

const char *h5load(const char *library) {
  // Filter plugins look for the library's symbols among the global ones.
  if (!(handle = dlopen(library, RTLD_LAZY | RTLD_GLOBAL))) return dlerror();
#define FIND(result, name, parameters, arguments) \
  if (!(call##name = dlsym(handle, "H5" #name))) return dlerror();
  FUNCTIONS(FIND)
  unsigned major, minor, release;
  if (h5get_libversion(&major, &minor, &release) < 0 || 100 * major + minor < 110) return "it is older than 1.10";
  if (h5open() < 0) return "it does not start";
  h5Eset_auto2(0, NULL, NULL);
  for (size_t k = 0; k < sizeof filters / sizeof *filters; k++) h5Zregister(&filters[k]);
  return NULL;
}

hid h5constant(const char *name) {
  const hid *variable = dlsym(handle, name);
  return variable ? *variable : -1;
}

static int visitLink(hid group, const char *name, const void *info, void *unused) { return notePath((char *)name); }

int h5visit(hid file) {
  int (*visit)(hid, int, int, void *, void *) = dlsym(handle, "H5Lvisit2");
  if (!visit) visit = dlsym(handle, "H5Lvisit"); // its name before 1.12
  return visit ? visit(file, 0, 0, visitLink, NULL) : -1;
}

int64_t h5chunks(hid dataset, hid space) {
  int (*count)(hid, hid, hsize *) = dlsym(handle, "H5Dget_num_chunks");
  hsize n;
  return count && count(dataset, space, &n) >= 0 ? (int64_t)n : -1;
}

// This is H5E_error2_t.
struct failure {
  hid class, major, minor;
  unsigned line;
  const char *function, *file, *description;
};

static char reason[160];

static int noteFailure(unsigned depth, const struct failure *failure, void *unused) {
  if (!*reason && failure->description) snprintf(reason, sizeof reason, "%s", failure->description);
  return 0;
}

const char *h5reason(void) {
  *reason = 0;
  h5Ewalk2(0, 0, noteFailure, NULL);
  return reason;
}
