package kernel

/*
#cgo !customblas LDFLAGS: -lopenblas
#cgo LDFLAGS: -ldl
#cgo nocallback stay_on_this_thread
#cgo noescape add_lower_band
#cgo nocallback add_lower_band
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdint.h>

// Declared here because the header's name and place differ from one CBLAS to the next.
enum { ROW_MAJOR = 101, NO_TRANS = 111, TRANS = 112, LOWER = 122 };
void cblas_dsyrk(int order, int uplo, int trans, int n, int k, double alpha, const double *a, int lda,
                 double beta, double *c, int ldc);
void cblas_dgemm(int order, int trans_a, int trans_b, int m, int n, int k, double alpha,
                 const double *a, int lda, const double *b, int ldb, double beta, double *c, int ldc);

// Weak symbols are null unless the linked library defines them.
#define WEAK __attribute__((weak))
WEAK char *openblas_get_config(void);
WEAK char *openblas_get_corename(void);
WEAK void openblas_set_num_threads(int);
WEAK int blas_thread_shutdown_(void);
WEAK void MKL_Set_Num_Threads(int);
WEAK void bli_thread_set_num_threads(int64_t);

// Looked up while running, since the BLAS may be swapped for its OpenMP build after linking.
static void (*set_openmp_threads)(int);

static void use_one_thread(void) {
	set_openmp_threads = dlsym(RTLD_DEFAULT, "omp_set_num_threads");
	if (openblas_set_num_threads) openblas_set_num_threads(1);
	// OpenBLAS starts a pool when it is loaded, which would spin on other ranks' cores for a while.
	if (blas_thread_shutdown_) blas_thread_shutdown_();
	if (MKL_Set_Num_Threads) MKL_Set_Num_Threads(1);
}

// OpenMP and BLIS keep the setting for each thread, and a goroutine may be on any.
static void stay_on_this_thread(void) {
	if (set_openmp_threads) set_openmp_threads(1);
	if (bli_thread_set_num_threads) bli_thread_set_num_threads(1);
}

static const char *blas_config(void) {
	if (openblas_get_config) return openblas_get_config();
	return MKL_Set_Num_Threads ? "MKL" : bli_thread_set_num_threads ? "BLIS" : "CBLAS";
}

static const char *blas_core(void) { return openblas_get_corename ? openblas_get_corename() : ""; }

static void add_lower_band(double *c, int stride, const double *a, int n, int d, int from, int to) {
	c += (int64_t)from * stride;
	if (from > 0)
		cblas_dgemm(ROW_MAJOR, TRANS, NO_TRANS, to - from, from, n, 1, a + from, d, a, d, 1, c, stride);
	cblas_dsyrk(ROW_MAJOR, LOWER, TRANS, to - from, n, 1, a + from, d, 1, c + from, stride);
}
*/
import "C"

import (
	"runtime"
	"strings"
	"sync"
	"syscall"

	"dprg-mpi/internal/message/fault"
)

// The ranks and their teams already fill the cores.
func init() { C.use_one_thread() }

// BLAS names the linked BLAS, such as "OpenBLAS 0.3.21 (Haswell)".
func BLAS() string { return blasName() }

// OpenBLAS builds its description in a static buffer, so it is asked only once.
var blasName = sync.OnceValue(func() string {
	words := strings.Fields(C.GoString(C.blas_config()))
	name := strings.Join(words[:min(len(words), 2)], " ")
	if core := C.GoString(C.blas_core()); core != "" {
		name += " (" + core + ")"
	}
	return name
})

// calls counts those in progress.
var calls = struct {
	*sync.Cond
	inside, most int
}{Cond: sync.NewCond(new(sync.Mutex))}

// enterBLAS and leaveBLAS surround every call of the library. They admit one for each of Go's processors,
// whose number grows when a rank is unbound. Each takes a buffer from a pool in OpenBLAS, which may
// hold as few as 50 and ends the process when they run out.
func enterBLAS() {
	calls.L.Lock()
	for calls.inside >= min(runtime.GOMAXPROCS(0), 32) {
		calls.Wait()
	}
	if calls.inside == calls.most && !roomForBuffer() {
		calls.L.Unlock()
		panic(fault.Input("the BLAS needs 0.13 GiB more address space than the limit allows: raise ulimit -v"))
	}
	calls.inside++
	calls.most = max(calls.most, calls.inside)
	calls.L.Unlock()
	runtime.LockOSThread()
	C.stay_on_this_thread()
}

// roomForBuffer reports whether OpenBLAS could map one more of its buffers. If not, it would try for ever.
func roomForBuffer() bool {
	room, err := syscall.Mmap(-1, 0, 132<<20, syscall.PROT_NONE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	return err == nil && syscall.Munmap(room) == nil
}

func leaveBLAS() {
	runtime.UnlockOSThread()
	calls.L.Lock()
	calls.inside--
	calls.L.Unlock()
	calls.Signal()
}

// addLowerBand adds rows [from, to) of the lower triangle of aᵀa to c. a has d columns.
func addLowerBand(c []float64, stride int, a []float64, d, from, to int) {
	enterBLAS()
	defer leaveBLAS()
	C.add_lower_band(doubles(c), C.int(stride), doubles(a), C.int(len(a)/d), C.int(d), C.int(from), C.int(to))
}
