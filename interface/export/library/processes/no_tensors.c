/* One header and one Fortran module serve every library, so this has their other functions too. */

#include "handle.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

#define NO_TENSORS LIBRARY " has no tensors; export a library with --tensors"

UmamiStatus colorsum_color_sum(UmamiHandle handle, int flavor, size_t count,
                               const double *amplitudes, double *values) {
    REQUIRE_HANDLE(handle);
    return fail(handle, UMAMI_ERROR_NOT_IMPLEMENTED, NO_TENSORS);
}

UmamiStatus colorsum_interference(UmamiHandle handle, int flavor, size_t count, const double *a,
                                  const double *b, double *values) {
    REQUIRE_HANDLE(handle);
    return fail(handle, UMAMI_ERROR_NOT_IMPLEMENTED, NO_TENSORS);
}

UmamiStatus colorsum_tensor_count(int flavor, int *count) {
    return fail(NULL, UMAMI_ERROR_NOT_IMPLEMENTED, NO_TENSORS);
}
