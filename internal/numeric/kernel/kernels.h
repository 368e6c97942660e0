// The kernels on doubles, which each processor's C file includes after its operations.

#include "basis.h"
#include "completion.h"
#include "dense.h"
#include "panel.h"
#include "rows.h"
#include "sparse.h"
#include "thin.h"
