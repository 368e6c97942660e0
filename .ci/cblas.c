// The two CBLAS routines that the kernels call, for a cross-compiled test that has no BLAS to link.
// Matrices are row-major, and a triangle is the lower one.
enum { TRANS = 112 };

static double entry(const double *a, int stride, int trans, int i, int j) {
	return trans == TRANS ? a[(long)j * stride + i] : a[(long)i * stride + j];
}

void cblas_dgemm(int order, int trans_a, int trans_b, int m, int n, int k, double alpha, const double *a, int lda,
                 const double *b, int ldb, double beta, double *c, int ldc) {
	for (int i = 0; i < m; i++, c += ldc)
		for (int j = 0; j < n; j++) {
			double sum = 0;
			for (int l = 0; l < k; l++) sum += entry(a, lda, trans_a, i, l) * entry(b, ldb, trans_b, l, j);
			c[j] = alpha * sum + (beta ? beta * c[j] : 0);
		}
}

void cblas_dsyrk(int order, int uplo, int trans, int n, int k, double alpha, const double *a, int lda, double beta,
                 double *c, int ldc) {
	for (long i = 0; i < n; i++)
		cblas_dgemm(order, trans, trans == TRANS ? 0 : TRANS, 1, i + 1, k, alpha, a + i * (trans == TRANS ? 1 : lda), lda,
		            a, lda, beta, c + i * ldc, ldc);
}
