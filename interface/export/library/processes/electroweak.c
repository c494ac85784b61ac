/* Holding the electroweak inputs of a parameter card against the parameters of the library. */

#include <string.h>

#include "card.h"

#define ADVICE "; export it again with --electroweak, or change the card"
/* What follows from several entries, as sin2 = 1 - mw^2/mz^2 does, has lost a digit. */
#define SAME_DERIVED 1e-5

static UmamiStatus check(const Card *card, const char *name, double value, const char *origin) {
    double fixed;
    if (!find_electroweak(name, &fixed)) return UMAMI_SUCCESS;
    bool is_derived = !strcmp(name, "sin2") || name[0] == 'v';
    if (is_derived ? islessequal(fabs(value - fixed), SAME_DERIVED * fixed) : is_same(value, fixed))
        return UMAMI_SUCCESS;
    if (isnan(value))
        return fail(NULL, UMAMI_ERROR, "the parameter card %.200s gives no number for %s (from %s)",
                    card->path, name, origin);
    return fail(NULL, UMAMI_ERROR,
                "the parameter card %.200s has %s = %.9g (from %s), but this library has %.9g" ADVICE,
                card->path, name, value, origin, fixed);
}

static UmamiStatus check_entry(const Card *card, const char *name, Input input, const char *entry) {
    return card->has_input[input] ? check(card, name, card->inputs[input], entry) : UMAMI_SUCCESS;
}

/* As `w_mass_from_fermi_constant` in evaluate/process/electroweak.py. */
static double w_mass(double alpha, double fermi_constant, double mz) {
    return sqrt(mz * mz / 2 + mz * sqrt(mz * mz / 4 - M_PI * alpha / (M_SQRT2 * fermi_constant)));
}

/* MadGraph's Standard Model ignores the W mass that its card prints, unless that has sin2 too. */
static UmamiStatus check_w_mass_and_angle(const Card *card) {
    const bool *has = card->has_input;
    const double *inputs = card->inputs, mz = inputs[Z_MASS];
    if (has[SINE_SQUARED]) {
        TRY(check_entry(card, "mw", W_MASS, "MASS 24"));
        return check_entry(card, "sin2", SINE_SQUARED, "SMINPUTS 4");
    }
    const bool is_derived = has[INVERSE_ALPHA] && has[FERMI_CONSTANT] && has[Z_MASS];
    if (!is_derived && !has[W_MASS]) return UMAMI_SUCCESS;
    const double mw =
        is_derived ? w_mass(1 / inputs[INVERSE_ALPHA], inputs[FERMI_CONSTANT], mz) : inputs[W_MASS];
    const char *derived = "alpha, G_F and mz, as in MadGraph";
    TRY(check(card, "mw", mw, is_derived ? derived : "MASS 24"));
    if (!has[Z_MASS]) return UMAMI_SUCCESS;
    return check(card, "sin2", 1 - mw * mw / (mz * mz), is_derived ? derived : "MASS 23 and 24");
}

/* An entry that is missing is 0, so MadGraph's card without these blocks has the unit matrix. */
static UmamiStatus check_mixing(const Card *card) {
    const bool *has = card->has_input;
    const double *inputs = card->inputs, lambda = inputs[LAMBDA], a = inputs[WOLFENSTEIN_A];
    const bool has_wolfenstein = has[LAMBDA] || has[WOLFENSTEIN_A] || has[RHO] || has[ETA];
    if (!(has_wolfenstein || has[CABIBBO_ANGLE] || has[INVERSE_ALPHA])) return UMAMI_SUCCESS;
    const double angle = inputs[CABIBBO_ANGLE];
    const double diagonal = has_wolfenstein ? 1 - lambda * lambda / 2 : cos(angle);
    const double across = has_wolfenstein ? lambda : sin(angle);
    const double vcb = a * lambda * lambda;
    const double vub = vcb * lambda * sqrt(inputs[RHO] * inputs[RHO] + inputs[ETA] * inputs[ETA]);
    const Parameter elements[] = {{"vud", diagonal}, {"vus", across},   {"vub", vub},
                                  {"vcd", across},   {"vcs", diagonal}, {"vcb", vcb}};
    const char *origin = has_wolfenstein      ? "WOLFENSTEIN"
                         : has[CABIBBO_ANGLE] ? "CKMBLOCK"
                                              : "the unit matrix, since it has no quark mixing";
    for (size_t each = 0; each < sizeof elements / sizeof *elements; each++)
        TRY(check(card, elements[each].name, fabs(elements[each].value), origin));
    return UMAMI_SUCCESS;
}

static UmamiStatus check_higgs(const Card *card) {
    TRY(check_entry(card, "mh", HIGGS_MASS, "MASS 25"));
    TRY(check_entry(card, "ymb", BOTTOM_YUKAWA, "YUKAWA 5"));
    TRY(check_entry(card, "ymt", TOP_YUKAWA, "YUKAWA 6"));
    if (!card->has_input[HIGGS_MASS] || card->inputs[TOP_MASS] == 0) return UMAMI_SUCCESS;
    /* As `top_loop_factor` in evaluate/process/electroweak.py. */
    const double ratio = card->inputs[HIGGS_MASS] / card->inputs[TOP_MASS], x = ratio * ratio;
    const double kappa = 1 + 7 * x / 120 + x * x / 168 + 13 * x * x * x / 16800;
    return check(card, "kappa_g", kappa, "MASS 25 and 6, as in MadGraph");
}

UmamiStatus check_electroweak(Handle *handle, const Card *card) {
    if (card->has_input[INVERSE_ALPHA])
        TRY(check(card, "alpha", 1 / card->inputs[INVERSE_ALPHA], "SMINPUTS 1"));
    TRY(check_entry(card, "mz", Z_MASS, "MASS 23"));
    TRY(check_entry(card, "wz", Z_WIDTH, "DECAY 23"));
    TRY(check_entry(card, "ww", W_WIDTH, "DECAY 24"));
    TRY(check_w_mass_and_angle(card));
    TRY(check_mixing(card));
    TRY(check_higgs(card));
    if (*card->unknown && electroweak->name)
        warn(handle,
             "the parameter card %.200s has the entry '%s', which colorsum does not know; if it "
             "sets a coupling, the library's values are not those of the card",
             card->path, card->unknown);
    return UMAMI_SUCCESS;
}
