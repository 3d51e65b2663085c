/* A stable face for CHOLMOD, whose cholmod_common changes layout between versions.
 * Matrices are symmetric, given by their upper triangle in compressed columns.
 * Functions that can fail return CHOLMOD's status: 0 done, 1 not positive definite, negative an error. */
#include <cholmod.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define EXPORT __attribute__((visibility("default")))

int begin_metis(void);

int omp_get_max_active_levels(void);
void omp_set_max_active_levels(int levels);
int omp_get_max_threads(void);
void omp_set_num_threads(int threads);

/* CHOLMOD asks OpenMP for four threads whatever the machine has, and its BLAS asks for all cores.
 * Both settings are the calling thread's own, and are put back after each call. */
typedef struct { int levels, threads; } openmp_settings;

static openmp_settings swap_openmp(openmp_settings next)
{
    openmp_settings previous = { omp_get_max_active_levels(), omp_get_max_threads() };
    omp_set_max_active_levels(next.levels);
    omp_set_num_threads(next.threads);
    return previous;
}

static const openmp_settings one_thread = { 0, 1 };

typedef struct {
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *solution, *work_y, *work_e;
} ipld_cholmod;

static cholmod_sparse view(int size, const int *starts, const int *rows, const double *values)
{
    return (cholmod_sparse){
        .nrow = size, .ncol = size, .nzmax = starts[size],
        .p = (void *)starts, .i = (void *)rows, .x = (void *)values,
        .stype = 1, .itype = CHOLMOD_INT, .xtype = values ? CHOLMOD_REAL : CHOLMOD_PATTERN,
        .dtype = CHOLMOD_DOUBLE, .sorted = 0, .packed = 1,
    };
}

EXPORT ipld_cholmod *ipld_cholmod_create(void)
{
    ipld_cholmod *self = calloc(1, sizeof *self);
    if (!self) return NULL;
    cholmod_start(&self->common);
    self->common.print = 0;
    self->common.nmethods = 1;
    /* LL' rather than LDL', so that an indefinite matrix is reported. */
    self->common.final_ll = 1;
    self->common.quick_return_if_not_posdef = 1;
    return self;
}

EXPORT void ipld_cholmod_destroy(ipld_cholmod *self)
{
    cholmod_free_factor(&self->factor, &self->common);
    cholmod_free_dense(&self->solution, &self->common);
    cholmod_free_dense(&self->work_y, &self->common);
    cholmod_free_dense(&self->work_e, &self->common);
    cholmod_finish(&self->common);
    free(self);
}

static int analyze(ipld_cholmod *self, cholmod_sparse pattern, int ordering, int supernodal, double *entries, double *flops)
{
    self->common.method[0].ordering = ordering;
    self->common.supernodal = supernodal;
    cholmod_free_factor(&self->factor, &self->common);
    self->factor = cholmod_analyze(&pattern, &self->common);
    *entries = self->common.lnz;
    *flops = self->common.fl;
    return self->factor ? CHOLMOD_OK : self->common.status;
}

/* A factor that is too large for 32-bit indices still gets its order and its cost. */
EXPORT int ipld_cholmod_analyze(ipld_cholmod *self, int size, const int *starts, const int *rows, double *entries, double *flops)
{
    cholmod_sparse pattern = view(size, starts, rows, NULL);
    int status = analyze(self, pattern, CHOLMOD_AMD, CHOLMOD_AUTO, entries, flops);
    return status == CHOLMOD_TOO_LARGE ? analyze(self, pattern, CHOLMOD_AMD, CHOLMOD_SIMPLICIAL, entries, flops) : status;
}

EXPORT int ipld_cholmod_dissect(ipld_cholmod *self, int size, const int *starts, const int *rows, double *entries, double *flops)
{
    if (!begin_metis()) return CHOLMOD_NOT_INSTALLED;
    return analyze(self, view(size, starts, rows, NULL), CHOLMOD_METIS, CHOLMOD_SIMPLICIAL, entries, flops);
}

EXPORT int ipld_cholmod_copy_order(ipld_cholmod *self, int size, int *order)
{
    if (!self->factor || self->factor->n != (size_t)size) return CHOLMOD_INVALID;
    memcpy(order, self->factor->Perm, size * sizeof *order);
    return CHOLMOD_OK;
}

/* CHOLMOD refuses a pivot that is 0 or less, which a NaN is not. */
static int has_finite_pivots(const cholmod_factor *factor)
{
    const double *values = factor->x;
    const int *starts = factor->p, *columns = factor->super, *row_starts = factor->pi, *value_starts = factor->px;
    for (size_t j = 0; !factor->is_super && j < factor->n; j++)
        if (!isfinite(values[starts[j]])) return 0;
    for (size_t s = 0; factor->is_super && s < factor->nsuper; s++)
        for (size_t j = 0, height = row_starts[s + 1] - row_starts[s]; j < (size_t)(columns[s + 1] - columns[s]); j++)
            if (!isfinite(values[value_starts[s] + j * (height + 1)])) return 0;
    return 1;
}

EXPORT int ipld_cholmod_factorize(ipld_cholmod *self, int size, const int *starts, const int *rows, const double *values)
{
    cholmod_sparse matrix = view(size, starts, rows, values);
    openmp_settings host = swap_openmp(one_thread);
    cholmod_factorize(&matrix, self->factor, &self->common);
    swap_openmp(host);
    if (self->common.status < CHOLMOD_OK) return self->common.status;
    return self->factor->minor < self->factor->n || !has_finite_pivots(self->factor) ? CHOLMOD_NOT_POSDEF : CHOLMOD_OK;
}

EXPORT int ipld_cholmod_solve(ipld_cholmod *self, double *vector)
{
    size_t size = self->factor->n;
    cholmod_dense right = {
        .nrow = size, .ncol = 1, .nzmax = size, .d = size, .x = vector, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE,
    };
    openmp_settings host = swap_openmp(one_thread);
    int solved = cholmod_solve2(CHOLMOD_A, self->factor, &right, NULL, &self->solution, NULL, &self->work_y, &self->work_e, &self->common);
    swap_openmp(host);
    if (!solved) return self->common.status;
    memcpy(vector, self->solution->x, size * sizeof *vector);
    return CHOLMOD_OK;
}
