/* Handles, metadata, and the two calls that evaluate. */

#include <stdlib.h>
#include <string.h>

#include "handle.h"

#define DEFAULT_ALPHA_S 0.118
#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

static const bool supported_inputs[UMAMI_IN_CHANNEL_INDEX + 1] = {
    [UMAMI_IN_MOMENTA] = true,           [UMAMI_IN_ALPHA_S] = true,
    [UMAMI_IN_FLAVOR_INDEX] = true,      [UMAMI_IN_HELICITY_INDEX] = true,
    [UMAMI_IN_RANDOM_COLOR] = HAS_FLOWS, [UMAMI_IN_RANDOM_HELICITY] = true,
};
static const bool required_inputs[LENGTH(supported_inputs)] = {[UMAMI_IN_MOMENTA] = true};
static const bool supported_outputs[UMAMI_OUT_DIAGRAM_INDEX + 1] = {
    [UMAMI_OUT_MATRIX_ELEMENT] = true,
    [UMAMI_OUT_COLOR_INDEX] = HAS_FLOWS,
    [UMAMI_OUT_HELICITY_INDEX] = true,
};

#define LIST_KEYS(function, table)                                                                 \
    UmamiStatus function(const bool **keys, int *count) {                                          \
        REQUIRE(NULL, keys);                                                                       \
        REQUIRE(NULL, count);                                                                      \
        *keys = table, *count = LENGTH(table);                                                     \
        return UMAMI_SUCCESS;                                                                      \
    }

LIST_KEYS(umami_supported_inputs, supported_inputs)
LIST_KEYS(umami_required_inputs, required_inputs)
LIST_KEYS(umami_supported_outputs, supported_outputs)

UmamiStatus umami_get_meta(UmamiMetaKey key, void *result) {
    REQUIRE(NULL, result);
    int value = 0;
    switch (key) {
    case UMAMI_META_DEVICE: value = UMAMI_DEVICE_CPU; break;
    case UMAMI_META_PARTICLE_COUNT: value = LEGS; break;
    /* The recursion has no separate diagrams, but MadSpace loads no library without a count. */
    case UMAMI_META_DIAGRAM_COUNT: value = 1; break;
    case UMAMI_META_HELICITY_COUNT: value = HELICITIES; break;
    case UMAMI_META_COLOR_COUNT:
        for (int flavor = 0; flavor < FLAVORS; flavor++)
            if (flavors[flavor].flows > value) value = flavors[flavor].flows;
        break;
    case UMAMI_META_MASSES: memcpy(result, leg_masses, sizeof leg_masses); return UMAMI_SUCCESS;
    default:
        return fail(NULL, UMAMI_ERROR_UNSUPPORTED_META, "the meta key %d is not supported", key);
    }
    *(int *)result = value;
    return UMAMI_SUCCESS;
}

UmamiStatus umami_initialize(UmamiHandle *handle, const char *card) {
    REQUIRE(NULL, handle);
    *handle = NULL;
    const char *missing = missing_feature();
    if (missing)
        return fail(NULL, UMAMI_ERROR,
                    "this processor lacks the %s instructions of " PROCESSOR
                    "; export the library again, with a lower --cpu",
                    missing);
    if (card && *card) TRY(check_card(card));
    Handle *made = calloc(1, sizeof *made);
    if (!made)
        return fail(NULL, UMAMI_ERROR, "out of memory: a handle needs %zu bytes", sizeof *made);
    made->alpha_s = DEFAULT_ALPHA_S;
    *handle = made;
    return UMAMI_SUCCESS;
}

UmamiStatus umami_free(UmamiHandle handle) {
    REQUIRE(NULL, handle);
    for (int program = 0; program < PROGRAMS; program++)
        free(((Handle *)handle)->workspaces[program].allocation);
    free(handle);
    return UMAMI_SUCCESS;
}

static UmamiStatus missing(Handle *handle, const char *input) {
    return fail(handle, UMAMI_ERROR_MISSING_INPUT, "an input is missing: %s", input);
}

UmamiStatus umami_matrix_element(UmamiHandle handle, size_t count, size_t stride, size_t offset,
                                 size_t input_count, const UmamiInputKey *input_keys,
                                 const void *const *inputs, size_t output_count,
                                 const UmamiOutputKey *output_keys, void *const *outputs) {
    REQUIRE(NULL, handle);
    const void *in[LENGTH(supported_inputs)] = {0};
    void *out[LENGTH(supported_outputs)] = {0};
    bool is_given[LENGTH(supported_inputs)] = {0};
    for (size_t each = 0; each < input_count; each++) {
        REQUIRE(handle, input_keys);
        REQUIRE(handle, inputs);
        unsigned key = input_keys[each];
        if (key >= LENGTH(in) || !supported_inputs[key])
            return fail(handle, UMAMI_ERROR_UNSUPPORTED_INPUT, "the input key %d is not supported",
                        key);
        if (!(in[key] = inputs[each]) && count)
            return fail(handle, UMAMI_ERROR, "the input with the key %d is a null pointer", key);
        is_given[key] = true;
    }
    for (size_t each = 0; each < output_count; each++) {
        REQUIRE(handle, output_keys);
        REQUIRE(handle, outputs);
        unsigned key = output_keys[each];
        if (key >= LENGTH(out) || !supported_outputs[key])
            return fail(handle, UMAMI_ERROR_UNSUPPORTED_OUTPUT,
                        "the output key %d is not supported", key);
        if (!(out[key] = outputs[each]) && count)
            return fail(handle, UMAMI_ERROR, "the output with the key %d is a null pointer", key);
    }
    if (!is_given[UMAMI_IN_MOMENTA]) return missing(handle, "the momenta");
    if (!count) return UMAMI_SUCCESS;
    if (count > stride || offset > stride - count)
        return fail(handle, UMAMI_ERROR,
                    "%zu events from the offset %zu do not fit in the stride %zu", count, offset,
                    stride);

    const Job job = {
        .first = offset,
        .end = offset + count,
        .momenta = in[UMAMI_IN_MOMENTA],
        .stride = stride,
        .alpha_s = in[UMAMI_IN_ALPHA_S],
        .common_alpha_s = ((Handle *)handle)->alpha_s,
        .random_helicity = in[UMAMI_IN_RANDOM_HELICITY],
        .random_color = in[UMAMI_IN_RANDOM_COLOR],
        .flavor = in[UMAMI_IN_FLAVOR_INDEX],
        .helicity = in[UMAMI_IN_HELICITY_INDEX],
        .values = out[UMAMI_OUT_MATRIX_ELEMENT],
        .drawn_helicity = out[UMAMI_OUT_HELICITY_INDEX],
        .drawn_color = out[UMAMI_OUT_COLOR_INDEX],
    };
    if ((job.drawn_helicity || job.drawn_color) && !job.helicity && !job.random_helicity)
        return missing(handle,
                       "a draw needs a helicity index, or the random number for the helicity");
    if (job.drawn_color && !job.random_color)
        return missing(handle, "a color index needs the random number for the color");
    return run_job(handle, &job);
}

UmamiStatus colorsum_values(UmamiHandle handle, int flavor, size_t count, const double *momenta,
                            const int *helicities, double alpha_s, double *values) {
    REQUIRE(NULL, handle);
    TRY(check_index(handle, NO_EVENT, "flavor", flavor, FLAVORS));
    TRY(check_alpha_s(handle, NO_EVENT, alpha_s));
    if (!count) return UMAMI_SUCCESS;
    REQUIRE(handle, momenta);
    REQUIRE(handle, values);
    const Job job = {
        .end = count,
        .momenta = momenta,
        .signs = helicities,
        .common_alpha_s = alpha_s,
        .common_flavor = flavor,
        .values = values,
    };
    return run_job(handle, &job);
}
