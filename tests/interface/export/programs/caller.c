/* Reads events from in.bin and writes results to out.bin, as test_programs.py lays them out.
   It traps on floating-point exceptions, as generators do while they are being debugged. */

#define _GNU_SOURCE
#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>

#include "colorsum.h"

#define CHECK(condition)                                                                           \
    if (!(condition)) return fprintf(stderr, "%s\n", #condition), 1

static void *take(FILE *file, size_t bytes) {
    void *data = malloc(bytes);
    if (fread(data, 1, bytes, file) != bytes) exit(2);
    return data;
}

int main(void) {
    FILE *in = fopen("in.bin", "rb"), *out = fopen("out.bin", "wb");
    int legs, *sizes = take(in, 3 * sizeof(int));
    size_t count = sizes[0], stride = sizes[1], offset = sizes[2];
    CHECK(umami_get_meta(UMAMI_META_PARTICLE_COUNT, &legs) == UMAMI_SUCCESS);
    double *momenta = take(in, 32 * legs * stride), *alpha_s = take(in, 8 * stride);
    double *random = take(in, 16 * stride), *values = malloc(16 * stride);
    int *flavors = take(in, 4 * stride), *helicities = take(in, 4 * stride),
        *drawn = malloc(8 * stride);
    for (size_t each = 0; each < 2 * stride; each++) values[each] = drawn[each] = -7;

    const UmamiInputKey input_keys[] = {UMAMI_IN_FLAVOR_INDEX, UMAMI_IN_MOMENTA,
                                        UMAMI_IN_ALPHA_S,      UMAMI_IN_RANDOM_HELICITY,
                                        UMAMI_IN_RANDOM_COLOR, UMAMI_IN_HELICITY_INDEX};
    const void *inputs[] = {flavors, momenta, alpha_s, random, random + stride, helicities};
    const UmamiOutputKey output_keys[] = {UMAMI_OUT_MATRIX_ELEMENT, UMAMI_OUT_HELICITY_INDEX,
                                          UMAMI_OUT_COLOR_INDEX};
    void *summed[] = {values, drawn, drawn + stride}, *given[] = {values + stride};

    UmamiHandle handle;
    feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW);
    CHECK(umami_initialize(&handle, "missing.dat") == UMAMI_ERROR && !handle);
    CHECK(umami_initialize(&handle, "card.dat") == UMAMI_SUCCESS);
    /* The event before the offset is a bad one. */
    CHECK(umami_matrix_element(handle, 2, stride, offset - 1, 1, input_keys + 1, inputs + 1, 1,
                               output_keys, given) == UMAMI_ERROR);
    puts(colorsum_message(handle));
    CHECK(umami_matrix_element(handle, count, stride, offset, 5, input_keys, inputs, 3, output_keys,
                               summed) == UMAMI_SUCCESS);
    CHECK(umami_matrix_element(handle, count, stride, offset, 6, input_keys, inputs, 1, output_keys,
                               given) == UMAMI_SUCCESS);
    CHECK(umami_free(handle) == UMAMI_SUCCESS);

    fwrite(values, 16, stride, out);
    fwrite(drawn, 8, stride, out);
    void *held[] = {sizes, momenta, alpha_s, random, values, flavors, helicities, drawn};
    for (size_t each = 0; each < sizeof held / sizeof *held; each++) free(held[each]);
    return fclose(in) || fclose(out);
}
