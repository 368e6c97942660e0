// The kernels on doubles, which each processor's C file includes after its operations.

#include "completion.h"
#include "panel.h"
#include "sparse.h"
#include "thin.h"
