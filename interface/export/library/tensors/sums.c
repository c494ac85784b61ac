/* Color sums and interferences of the caller's amplitudes. */

#include <float.h>
#include <stdlib.h>

#include "running.h"
#include "tensors.h"

/* a* G b is the sum of w* |a + w b|^2 / 4 over the four roots w of 1, so any color sum gives it. */
#define ROOTS 4
#define PAIRS_AT_ONCE (WIDTH / ROOTS)

struct Block {
    double combined[PAIRS_AT_ONCE * ROOTS * MOST_TENSORS * 2];
};

static UmamiStatus check_finite(Handle *handle, size_t event, const char *name,
                                const double *amplitudes, size_t length) {
    for (size_t part = 0; part < 2 * length; part++)
        if (!isfinite(amplitudes[2 * event * length + part]))
            return fail_at(handle, event, "amplitude %zu (counting from 0)%s is NaN or infinite",
                           part / 2, name);
    return UMAMI_SUCCESS;
}

static UmamiStatus fail_at_overflow(Handle *handle, size_t event) {
    return fail_at(handle, event, "the result overflows; scale the amplitudes down");
}

/* Sets `bad` to the first vector whose sum is not finite, or else to NO_EVENT. */
static inline UmamiStatus run_sums(Handle *handle, const TensorList *list, size_t count,
                                   const double *amplitudes, double *values, size_t *bad) {
    const Program *program = choose(list->programs, count);
    Workspace *work;
    TRY(find_workspace(handle, program, &work));
    memset(values, 0, count * sizeof *values);
    /* To the entry, the amplitudes stand where the momenta of a process would. */
    const Points points = {.inputs = {amplitudes, {count, list->length, 2}},
                           .probe = -1,
                           .values = {values, {count, 1}}};
    *bad = run_program(program, work, &points) ? NO_EVENT : (size_t)work->fault->point;
    return UMAMI_SUCCESS;
}

static UmamiStatus square(Handle *handle, const TensorList *list, size_t count,
                          const double *amplitudes, double *values) {
    size_t bad;
    TRY(run_sums(handle, list, count, amplitudes, values, &bad));
    if (bad == NO_EVENT) return UMAMI_SUCCESS;
    TRY(check_finite(handle, bad, "", amplitudes, list->length));
    return fail_at_overflow(handle, bad);
}

/* Of the largest term. */
static double size_of(const TensorList *list, const double *amplitudes) {
    double size = 0;
    for (int part = 0; part < 2 * list->length; part++) {
        double scaled = fabs(amplitudes[part]) * list->sizes[part / 2];
        size = scaled > size ? scaled : size;
    }
    return size < DBL_MIN ? 0 : size;
}

/* Writes a + w b for w = 1, -1, i, -i. Both are first brought to the size 1, or the smaller would
   be lost in the other's rounding. Returns the factor that undoes this. */
static double combine(const TensorList *list, const double *a, const double *b, double *combined) {
    const size_t parts = 2 * (size_t)list->length;
    const double a_size = size_of(list, a), b_size = size_of(list, b);
    const double per_a = a_size ? 1 / a_size : 0, per_b = b_size ? 1 / b_size : 0;
    for (size_t re = 0, im = 1; re < parts; re += 2, im += 2) {
        const double x[] = {a[re] * per_a, a[im] * per_a}, y[] = {b[re] * per_b, b[im] * per_b};
        const double turned[ROOTS][2] = {{y[0], y[1]}, {-y[0], -y[1]}, {-y[1], y[0]}, {y[1], -y[0]}};
        for (int root = 0; root < ROOTS; root++) {
            combined[root * parts + re] = x[0] + turned[root][0];
            combined[root * parts + im] = x[1] + turned[root][1];
        }
    }
    return a_size * b_size;
}

static UmamiStatus interfere(Handle *handle, const TensorList *list, size_t count, const double *a,
                             const double *b, double *values) {
    if (!handle->block && !(handle->block = malloc(sizeof *handle->block)))
        return fail(handle, UMAMI_ERROR, "out of memory: an interference needs %zu bytes",
                    sizeof *handle->block);
    const size_t parts = 2 * (size_t)list->length;
    double *combined = handle->block->combined, factors[PAIRS_AT_ONCE], sums[PAIRS_AT_ONCE][ROOTS];
    for (size_t first = 0; first < count; first += PAIRS_AT_ONCE) {
        size_t pairs = count - first < PAIRS_AT_ONCE ? count - first : PAIRS_AT_ONCE, bad;
        for (size_t pair = 0; pair < pairs; pair++)
            factors[pair] = combine(list, a + (first + pair) * parts, b + (first + pair) * parts,
                                    combined + pair * ROOTS * parts);
        TRY(run_sums(handle, list, ROOTS * pairs, combined, *sums, &bad));
        if (bad != NO_EVENT) {
            TRY(check_finite(handle, first + bad / ROOTS, " of a", a, list->length));
            TRY(check_finite(handle, first + bad / ROOTS, " of b", b, list->length));
            return fail_at_overflow(handle, first + bad / ROOTS);
        }
        for (size_t pair = 0; pair < pairs; pair++) {
            double *value = values + 2 * (first + pair);
            value[0] = (sums[pair][0] - sums[pair][1]) / ROOTS * factors[pair];
            value[1] = (sums[pair][3] - sums[pair][2]) / ROOTS * factors[pair];
            if (!isfinite(value[0]) || !isfinite(value[1]))
                return fail_at_overflow(handle, first + pair);
        }
    }
    return UMAMI_SUCCESS;
}

UmamiStatus colorsum_color_sum(UmamiHandle handle, int flavor, size_t count,
                               const double *amplitudes, double *values) {
    REQUIRE_HANDLE(handle);
    TRY(check_index(handle, NO_EVENT, "flavor", flavor, FLAVORS));
    if (!count) return UMAMI_SUCCESS;
    REQUIRE(handle, amplitudes);
    REQUIRE(handle, values);
    FloatState state;
    set_aside(&state);
    UmamiStatus status = square(handle, &lists[flavor], count, amplitudes, values);
    restore(&state);
    return status;
}

UmamiStatus colorsum_interference(UmamiHandle handle, int flavor, size_t count, const double *a,
                                  const double *b, double *values) {
    REQUIRE_HANDLE(handle);
    TRY(check_index(handle, NO_EVENT, "flavor", flavor, FLAVORS));
    if (!count) return UMAMI_SUCCESS;
    REQUIRE(handle, a);
    REQUIRE(handle, b);
    REQUIRE(handle, values);
    if (a == b) { /* one sum in place of four */
        TRY(colorsum_color_sum(handle, flavor, count, a, values));
        while (count--) values[2 * count] = values[count], values[2 * count + 1] = 0;
        return UMAMI_SUCCESS;
    }
    FloatState state;
    set_aside(&state);
    UmamiStatus status = interfere(handle, &lists[flavor], count, a, b, values);
    restore(&state);
    return status;
}

UmamiStatus colorsum_tensor_count(int flavor, int *count) {
    TRY(check_index(NULL, NO_EVENT, "flavor", flavor, FLAVORS));
    REQUIRE(NULL, count);
    *count = lists[flavor].length;
    return UMAMI_SUCCESS;
}
