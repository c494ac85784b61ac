/* UMAMI's keys, its metadata, and its call that evaluates. */

#include "jobs.h"

#define ADVICE " without --correlations"
#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

static const bool supported_inputs[UMAMI_IN_SPIN_VECTORS + 1] = {
    [UMAMI_IN_MOMENTA] = true,
    [UMAMI_IN_ALPHA_S] = true,
    [UMAMI_IN_FLAVOR_INDEX] = true,
    [UMAMI_IN_RANDOM_COLOR] = HAS_FLOWS,
    [UMAMI_IN_RANDOM_HELICITY] = true,
    [UMAMI_IN_RANDOM_DIAGRAM] = true,
    [UMAMI_IN_HELICITY_INDEX] = true,
    [UMAMI_IN_DIAGRAM_INDEX] = true,
    [UMAMI_IN_SPIN_LEGS] = HAS_CORRELATIONS,
    [UMAMI_IN_SPIN_VECTORS] = HAS_CORRELATIONS,
};
static const bool required_inputs[LENGTH(supported_inputs)] = {[UMAMI_IN_MOMENTA] = true};
static const bool supported_outputs[UMAMI_OUT_SPIN_CORRELATED + 1] = {
    [UMAMI_OUT_MATRIX_ELEMENT] = true,
    [UMAMI_OUT_DIAGRAM_AMP2] = true,
    [UMAMI_OUT_COLOR_INDEX] = HAS_FLOWS,
    [UMAMI_OUT_HELICITY_INDEX] = true,
    [UMAMI_OUT_DIAGRAM_INDEX] = true,
    [UMAMI_OUT_SQUARED_ORDERS] = HAS_CORRELATIONS,
    [UMAMI_OUT_COLOR_CORRELATED] = HAS_CORRELATIONS,
    [UMAMI_OUT_SPIN_CORRELATED] = HAS_CORRELATIONS,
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

/* The key names no flavor, so it has an answer only if all of them agree. */
static UmamiStatus list_representations(int *result) {
    for (int leg = 0; leg < LEGS; leg++)
        for (int flavor = 1; flavor < FLAVORS; flavor++)
            if (representation_of(&flavors[flavor], leg) != representation_of(flavors, leg))
                return fail(NULL, UMAMI_ERROR_UNSUPPORTED_META,
                            "the color representation of leg %d (counting from 0) differs among "
                            "the processes",
                            leg);
    for (int leg = 0; leg < LEGS; leg++) result[leg] = representation_of(flavors, leg);
    return UMAMI_SUCCESS;
}

static UmamiStatus unsupported_meta(UmamiMetaKey key) {
    return fail(NULL, UMAMI_ERROR_UNSUPPORTED_META, "the meta key %d is not supported", key);
}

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
        for (int kind = 0; kind < KINDS; kind++)
            if (kinds[kind].flows > value) value = kinds[kind].flows;
        break;
    case UMAMI_META_MASSES: memcpy(result, leg_masses, sizeof leg_masses); return UMAMI_SUCCESS;
    case UMAMI_META_SQUARED_ORDER_COUNT:
        if (!HAS_CORRELATIONS) return unsupported_meta(key);
        value = 1;
        break;
    case UMAMI_META_COLOR_REPRESENTATIONS:
        return HAS_CORRELATIONS ? list_representations(result) : unsupported_meta(key);
    default: return unsupported_meta(key);
    }
    *(int *)result = value;
    return UMAMI_SUCCESS;
}

static UmamiStatus missing(Handle *handle, const char *input) {
    return fail(handle, UMAMI_ERROR_MISSING_INPUT, "an input is missing: %s", input);
}

UmamiStatus umami_matrix_element(UmamiHandle handle, size_t count, size_t stride, size_t offset,
                                 size_t input_count, const UmamiInputKey *input_keys,
                                 const void *const *inputs, size_t output_count,
                                 const UmamiOutputKey *output_keys, void *const *outputs) {
    REQUIRE_HANDLE(handle);
    const void *in[LENGTH(supported_inputs)] = {0};
    void *out[LENGTH(supported_outputs)] = {0};
    bool has_momenta = false;
    for (size_t each = 0; each < input_count; each++) {
        REQUIRE(handle, input_keys);
        REQUIRE(handle, inputs);
        unsigned key = input_keys[each];
        if (key >= LENGTH(in) || !supported_inputs[key])
            return fail(handle, UMAMI_ERROR_UNSUPPORTED_INPUT,
                        "the input key %d is not supported%s", key,
                        key >= UMAMI_IN_SPIN_LEGS && key < LENGTH(in) ? ADVICE : "");
        if (!(in[key] = inputs[each]) && count)
            return fail(handle, UMAMI_ERROR, "the input with the key %d is a null pointer", key);
        has_momenta |= key == UMAMI_IN_MOMENTA;
    }
    for (size_t each = 0; each < output_count; each++) {
        REQUIRE(handle, output_keys);
        REQUIRE(handle, outputs);
        unsigned key = output_keys[each];
        if (key >= LENGTH(out) || !supported_outputs[key])
            return fail(handle, UMAMI_ERROR_UNSUPPORTED_OUTPUT,
                        "the output key %d is not supported%s", key,
                        key >= UMAMI_OUT_SQUARED_ORDERS && key < LENGTH(out) ? ADVICE : "");
        if (!(out[key] = outputs[each]) && count)
            return fail(handle, UMAMI_ERROR, "the output with the key %d is a null pointer", key);
    }
    /* A later draft passes couplings under these keys, and ignoring those would go unnoticed. */
    if ((in[UMAMI_IN_SPIN_LEGS] || in[UMAMI_IN_SPIN_VECTORS]) && !out[UMAMI_OUT_SPIN_CORRELATED])
        return fail(handle, UMAMI_ERROR_UNSUPPORTED_INPUT,
                    "the input keys 17 and 18 are the spin legs and vectors of UMAMI 1.3, but no "
                    "spin correlation is asked for; pass the strong coupling as alpha_s, key 1");
    if (!has_momenta) return missing(handle, "the momenta");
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
        .random_diagram = in[UMAMI_IN_RANDOM_DIAGRAM],
        .diagram = in[UMAMI_IN_DIAGRAM_INDEX],
        .spin_legs = in[UMAMI_IN_SPIN_LEGS],
        .spin_vectors = in[UMAMI_IN_SPIN_VECTORS],
        .flavor = in[UMAMI_IN_FLAVOR_INDEX],
        .helicity = in[UMAMI_IN_HELICITY_INDEX],
        .values = out[UMAMI_OUT_MATRIX_ELEMENT],
        .squared_orders = out[UMAMI_OUT_SQUARED_ORDERS],
        .squared_diagrams = out[UMAMI_OUT_DIAGRAM_AMP2],
        .color_correlated = out[UMAMI_OUT_COLOR_CORRELATED],
        .spin_correlated = out[UMAMI_OUT_SPIN_CORRELATED],
        .drawn_diagram = out[UMAMI_OUT_DIAGRAM_INDEX],
        .drawn_helicity = out[UMAMI_OUT_HELICITY_INDEX],
        .drawn_color = out[UMAMI_OUT_COLOR_INDEX],
    };
    if ((job.drawn_helicity || job.drawn_color) && !job.helicity && !job.random_helicity)
        return missing(handle,
                       "a draw needs a helicity index, or the random number for the helicity");
    if (job.drawn_color && !job.random_color)
        return missing(handle, "a color index needs the random number for the color");
    if (job.spin_correlated && !(job.spin_legs && job.spin_vectors))
        return missing(handle, "a spin correlation needs its legs and their vectors");
    return run_job(handle, &job);
}
