/* Parameters by name. Masses, electroweak parameters and Nc are fixed by the export. */

#include <strings.h>

#include "processes.h"

#define LAST_FERMION 16
/* Cards print seven digits. */
#define SAME 1e-6

/* MadGraph's names, by PDG code. */
const char *const mass_names[LAST_FERMION + 1] = {
    [1] = "MD", "MU", "MS", "MC", "MB", "MT", [11] = "ME", "MVE", "MM", "MVM", "MTA", "MVT"};

/* Whether a quark or lepton is in any process. */
bool find_mass(int fermion, double *mass) {
    for (int flavor = 0; fermion <= LAST_FERMION && flavor < FLAVORS; flavor++)
        for (int leg = 0; leg < LEGS; leg++)
            if (abs(flavors[flavor].codes[leg]) == fermion) {
                *mass = leg_masses[leg];
                return true;
            }
    return false;
}

bool is_same(double value, double fixed) {
    return islessequal(fabs(value - fixed), SAME * fabs(fixed));
}

#define IS(known) (!strcasecmp(name, known))

bool find_electroweak(const char *name, double *value) {
    for (const Parameter *each = electroweak; each->name; each++)
        if (IS(each->name)) {
            *value = each->value;
            return true;
        }
    return false;
}

static bool find_parameter(const Handle *handle, const char *name, double *value) {
    for (int code = 1; code <= LAST_FERMION; code++)
        if (mass_names[code] && IS(mass_names[code])) return find_mass(code, value);
    if (IS("alpha_s") || IS("aS"))
        *value = handle->alpha_s;
    else if (IS("tolerance"))
        *value = handle->tolerance;
    else if (IS("skip_refused"))
        *value = handle->skips_refused;
    else if (IS("refused_count"))
        *value = handle->refused_count;
    else if (IS("last_refused"))
        *value = handle->last_refused == NO_EVENT ? -1 : (double)handle->last_refused;
    else if (IS("nc"))
        *value = COLORS;
    else
        return find_electroweak(name, value);
    return true;
}

UmamiStatus umami_get_parameter(UmamiHandle handle, const char *name, double *real,
                                double *imaginary) {
    REQUIRE_HANDLE(handle);
    REQUIRE(handle, name);
    REQUIRE(handle, real);
    if (!find_parameter(handle, name, real))
        return fail(handle, UMAMI_ERROR_UNKNOWN_PARAMETER,
                    "unknown parameter %.100s; there are alpha_s, tolerance, skip_refused, "
                    "refused_count, last_refused, nc, and those masses and electroweak parameters, "
                    "such as MT and mz, that this library depends on",
                    name);
    if (imaginary) *imaginary = 0;
    return UMAMI_SUCCESS;
}

UmamiStatus umami_set_parameter(UmamiHandle handle, const char *name, double real,
                                double imaginary) {
    Handle *state = handle;
    double old;
    (void)imaginary; /* the standard ignores it for real parameters */
    REQUIRE_HANDLE(handle);
    REQUIRE(handle, name);
    TRY(umami_get_parameter(handle, name, &old, NULL));
    if (IS("alpha_s") || IS("aS")) {
        TRY(check_alpha_s(state, NO_EVENT, real));
        state->alpha_s = real;
    } else if (IS("tolerance")) {
        if (!(isgreaterequal(real, 0) && islessequal(real, MAX_TOLERANCE)))
            return fail(state, UMAMI_ERROR, "the tolerance is %g; it must lie from 0 to %g", real,
                        MAX_TOLERANCE);
        state->tolerance = real;
    } else if (IS("skip_refused")) {
        if (real != 0 && real != 1)
            return fail(state, UMAMI_ERROR, "skip_refused is %g; it must be 0 or 1", real);
        state->skips_refused = real == 1;
    } else if (IS("refused_count") && real == 0) {
        state->refused_count = 0;
        state->last_refused = NO_EVENT;
    } else if (IS("refused_count") || IS("last_refused")) {
        return fail(state, UMAMI_ERROR, "%s cannot be set to %g; set refused_count to 0", name,
                    real);
    } else if (!is_same(real, old)) {
        return fail(state, UMAMI_ERROR_NOT_IMPLEMENTED,
                    "%s is %g in this library; export it again to make that %g", name, old, real);
    }
    return UMAMI_SUCCESS;
}
