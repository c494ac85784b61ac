/* Holding the electroweak inputs of a parameter card against the parameters of the library. */

#include <string.h>

#include "card.h"

#define ADVICE "; export it again with --electroweak, or change the card"
/* sin2 = 1 - mw^2/mz^2 has lost a digit of the masses. */
#define SAME_MIXING 1e-5

static UmamiStatus check(const Card *card, const char *name, double value, const char *origin) {
    double fixed;
    if (!find_electroweak(name, &fixed)) return UMAMI_SUCCESS;
    bool is_mixing = !strcmp(name, "sin2");
    if (is_mixing ? islessequal(fabs(value - fixed), SAME_MIXING * fixed) : is_same(value, fixed))
        return UMAMI_SUCCESS;
    if (isnan(value))
        return fail(NULL, UMAMI_ERROR, "the parameter card %.200s gives no number for %s (from %s)",
                    card->path, name, origin);
    return fail(NULL, UMAMI_ERROR,
                "the parameter card %.200s has %s = %.9g (from %s), but this library has %.9g" ADVICE,
                card->path, name, value, origin, fixed);
}

/* As `w_mass_from_fermi_constant` in evaluate/process/electroweak.py. */
static double w_mass(double alpha, double fermi_constant, double mz) {
    return sqrt(mz * mz / 2 + mz * sqrt(mz * mz / 4 - M_PI * alpha / (M_SQRT2 * fermi_constant)));
}

UmamiStatus check_electroweak(const Card *card) {
    const bool *has = card->has_input;
    const double *inputs = card->inputs, mz = inputs[Z_MASS];
    if (has[INVERSE_ALPHA]) TRY(check(card, "alpha", 1 / inputs[INVERSE_ALPHA], "SMINPUTS 1"));
    if (has[Z_MASS]) TRY(check(card, "mz", mz, "MASS 23"));
    if (has[Z_WIDTH]) TRY(check(card, "wz", inputs[Z_WIDTH], "DECAY 23"));
    if (has[W_WIDTH]) TRY(check(card, "ww", inputs[W_WIDTH], "DECAY 24"));

    /* MadGraph's Standard Model ignores the W mass that its card prints. */
    const bool is_derived = has[INVERSE_ALPHA] && has[FERMI_CONSTANT] && has[Z_MASS];
    if (!is_derived && !has[W_MASS]) return UMAMI_SUCCESS;
    const double mw =
        is_derived ? w_mass(1 / inputs[INVERSE_ALPHA], inputs[FERMI_CONSTANT], mz) : inputs[W_MASS];
    const char *derived = "alpha, G_F and mz, as in MadGraph";
    TRY(check(card, "mw", mw, is_derived ? derived : "MASS 24"));
    if (!has[Z_MASS]) return UMAMI_SUCCESS;
    return check(card, "sin2", 1 - mw * mw / (mz * mz), is_derived ? derived : "MASS 23 and 24");
}
