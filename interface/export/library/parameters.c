/* Parameters by name, and the parameter card. Masses and Nc are fixed by the export. */

#define _GNU_SOURCE
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "handle.h"

#define QUARKS 6
/* Cards print masses with seven digits. */
#define SAME_MASS 1e-6

/* MadGraph's names, by PDG code. */
static const char *const mass_names[QUARKS + 1] = {"", "MD", "MU", "MS", "MC", "MB", "MT"};

/* Whether a quark is in any process. */
static bool find_mass(int quark, double *mass) {
    for (int flavor = 0; flavor < FLAVORS; flavor++)
        for (int leg = 0; leg < LEGS; leg++)
            if (abs(flavors[flavor].codes[leg]) == quark) return *mass = leg_masses[leg], true;
    return false;
}

static bool is_same(double value, double fixed) { return fabs(value - fixed) <= SAME_MASS * fixed; }

static bool find_fixed(const char *name, double *value) {
    for (int quark = 1; quark <= QUARKS; quark++)
        if (!strcasecmp(name, mass_names[quark])) return find_mass(quark, value);
    return !strcasecmp(name, "nc") && (*value = COLORS, true);
}

static bool names_alpha_s(const char *name) {
    return !strcasecmp(name, "alpha_s") || !strcasecmp(name, "aS");
}

UmamiStatus umami_get_parameter(UmamiHandle handle, const char *name, double *real,
                                double *imaginary) {
    REQUIRE(NULL, handle);
    REQUIRE(handle, name);
    REQUIRE(handle, real);
    if (names_alpha_s(name))
        *real = ((Handle *)handle)->alpha_s;
    else if (!strcasecmp(name, "tolerance"))
        *real = ((Handle *)handle)->tolerance;
    else if (!find_fixed(name, real))
        return fail(handle, UMAMI_ERROR_UNKNOWN_PARAMETER,
                    "unknown parameter %.100s; there are alpha_s, tolerance, nc, and masses such "
                    "as MT for the quarks of this library",
                    name);
    if (imaginary) *imaginary = 0;
    return UMAMI_SUCCESS;
}

UmamiStatus umami_set_parameter(UmamiHandle handle, const char *name, double real,
                                double imaginary) {
    double old;
    (void)imaginary; /* the standard ignores it for real parameters */
    REQUIRE(NULL, handle);
    REQUIRE(handle, name);
    TRY(umami_get_parameter(handle, name, &old, NULL));
    if (names_alpha_s(name)) {
        TRY(check_alpha_s(handle, NO_EVENT, real));
        ((Handle *)handle)->alpha_s = real;
    } else if (!strcasecmp(name, "tolerance")) {
        if (!(real >= 0 && real <= MAX_TOLERANCE))
            return fail(handle, UMAMI_ERROR, "the tolerance is %g; it must lie from 0 to %g", real,
                        MAX_TOLERANCE);
        ((Handle *)handle)->tolerance = real;
    } else if (!is_same(real, old)) {
        return fail(handle, UMAMI_ERROR_NOT_IMPLEMENTED,
                    "%s is %g in this library; export it again to make that %g", name, old, real);
    }
    return UMAMI_SUCCESS;
}

/* The block MASS of a card in the SUSY Les Houches format has lines of a PDG code and a mass. */
static UmamiStatus check_masses(FILE *card, const char *path, char **line) {
    bool is_in_block = false;
    for (size_t size = 0; getline(line, &size, card) >= 0;) {
        char first[32], second[64], *end;
        (*line)[strcspn(*line, "#")] = '\0';
        if (sscanf(*line + strspn(*line, "\xEF\xBB\xBF"), "%31s %63s", first, second) < 2) continue;
        if (!strcasecmp(first, "block") || !strcasecmp(first, "decay"))
            is_in_block = !strcasecmp(second, "mass");
        long quark = strtol(first, &end, 10);
        double fixed;
        if (!is_in_block || *end || quark < 1 || quark > QUARKS || !find_mass((int)quark, &fixed))
            continue;
        char *exponent = strpbrk(second, "dD"); /* as Fortran writes it */
        if (exponent) *exponent = 'e';
        if (!is_same(strtod(second, &end), fixed) || *end)
            return fail(NULL, UMAMI_ERROR,
                        "the parameter card %.200s has %s = %s, but this library has %.7g; export "
                        "it again with --mass, or change the card",
                        path, mass_names[quark], second, fixed);
    }
    return UMAMI_SUCCESS;
}

/* A card cannot change a library, so one that disagrees with it is refused. */
UmamiStatus check_card(const char *path) {
    FILE *card = fopen(path, "re");
    UmamiStatus status = UMAMI_SUCCESS;
    if (card) {
        /* The caller's locale may have a decimal comma. */
        locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), callers = uselocale(plain);
        char *line = NULL;
        status = check_masses(card, path, &line);
        free(line);
        uselocale(callers);
        if (plain) freelocale(plain);
    }
    if (!card || ferror(card))
        status =
            fail(NULL, UMAMI_ERROR,
                 "cannot read the parameter card %.200s: %m; an empty path needs no card", path);
    if (card) fclose(card);
    return status;
}
