/* Drawing a helicity and a color flow. Shares are added up in the order of their indices, so a
   draw does not depend on the batch that its event came in. */

#include "jobs.h"

/* An amplitude that is this small beside the others is a rounded zero. */
#define ROUNDING 1e-12
#define PARITY_PARTNER(index) (HELICITIES - 1 - (index))
/* In a helicity index of gluons alone. */
#define LEG_BIT(leg) (1 << (LEGS - 1 - (leg)))

/* With all legs outgoing, the Parke-Taylor amplitude of legs i and j has the share s_ij^4. */
static void share_parke_taylor(double term, const double (*p)[4], double *shares) {
    double weights[LEGS][LEGS], total = 0, per_energy = 1 / (p[0][0] * p[1][0]);
    for (int j = 1; j < LEGS; j++)
        for (int i = 0; i < j; i++) {
            double s =
                p[i][0] * p[j][0] - p[i][1] * p[j][1] - p[i][2] * p[j][2] - p[i][3] * p[j][3];
            s *= per_energy;
            total += weights[i][j] = (s * s) * (s * s);
        }
    for (int j = 1; j < LEGS; j++)
        for (int i = 0; i < j; i++) {
            int index = LEG_BIT(i) ^ LEG_BIT(j) ^ LEG_BIT(0) ^ LEG_BIT(1);
            double share = term * (weights[i][j] / total);
            shares[index] += share;
            shares[PARITY_PARTNER(index)] += share;
        }
}

/* The squared coupling of the two fermion lines, by the helicities of the quark and the first
   lepton. It is multiplied by the denominators of both propagators, which all four have. */
static void find_couplings(const NeutralCurrent *current, const double (*p)[4],
                           double couplings[2][2]) {
    const int first = current->leptons[0], second = current->leptons[1];
    const double *a = p[first], *b = p[second], mass = current->mass;
    const double sign = (first < BEAMS) == (second < BEAMS) ? 1 : -1;
    const double q2 = 2 * sign * (a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]);
    const double imaginary = current->photon * mass * current->width;
    for (int quark = 0; quark < 2; quark++)
        for (int lepton = 0; lepton < 2; lepton++) {
            double real = current->photon * (q2 - mass * mass) + current->z[quark][lepton] * q2;
            couplings[quark][lepton] = real * real + imaginary * imaginary;
        }
}

/* The part of a term that belongs to the helicity `index`, and not to its parity partner. */
static double part_of(const NeutralCurrent *current, double couplings[2][2], int index) {
    if (!current->mass) return 0.5;
    const bool quark = helicity_of(index, current->quark) > 0;
    const bool lepton = helicity_of(index, current->leptons[0]) > 0;
    const double both = couplings[quark][lepton] + couplings[!quark][!lepton];
    return both > 0 ? couplings[quark][lepton] / both : 0;
}

typedef double Share(const void *source, int index);

/* The first index at which the running sum of the shares passes `random` times the whole sum, and
   never one without a share, unless none has any. It is inline so that `share` is too. */
static inline int draw(Share share, const void *source, int count, double random) {
    double total = 0, sum = 0;
    for (int index = 0; index < count; index++) total += share(source, index);
    int drawn = 0;
    for (int index = 0; index < count && sum <= random * total; index++) {
        double next = share(source, index);
        sum += next;
        drawn = next > 0 ? index : drawn;
    }
    return drawn;
}

static double listed_share(const void *shares, int index) {
    return ((const double *)shares)[index];
}

int draw_helicity(const Kind *kind, const Program *program, const double *terms,
                  const double (*momenta)[4], double random, double *shares) {
    memset(shares, 0, HELICITIES * sizeof *shares);
    if (program->parke_taylor) share_parke_taylor(terms[0] / 2, momenta, shares);
    const NeutralCurrent *current = &kind->current;
    double couplings[2][2];
    if (current->mass) find_couplings(current, momenta, couplings);
    for (size_t term = program->parke_taylor ? 1 : 0; term < program->results; term++) {
        const int index = program->helicities[term], partner = PARITY_PARTNER(index);
        shares[index] += terms[term] * part_of(current, couplings, index);
        if (kind->is_halved) shares[partner] += terms[term] * part_of(current, couplings, partner);
    }
    return draw(listed_share, shares, HELICITIES, random);
}

static double squared(const double *z) { return z[0] * z[0] + z[1] * z[1]; }

static double sum_of_squares(const double *amplitudes, int count) {
    double sum = 0;
    for (int each = 0; each < count; each++) sum += squared(amplitudes + 2 * each);
    return sum;
}

/* The amplitudes of the highest power of Nc that does not vanish. */
static const double *highest_power(const Kind *kind, const double *amplitudes) {
    if (kind->powers == 1) return amplitudes;
    double noise = ROUNDING * ROUNDING * sum_of_squares(amplitudes, kind->powers * kind->flows);
    for (int power = 0; power < kind->powers; power++) {
        const double *of_power = amplitudes + 2 * power * kind->flows;
        if (sum_of_squares(of_power, kind->flows) > noise) return of_power;
    }
    return amplitudes;
}

typedef struct {
    const double *amplitudes;
    const uint32_t *places;
} Flows;

static double flow_share(const void *source, int flow) {
    const Flows *flows = source;
    return squared(flows->amplitudes + 2 * flows->places[flow]);
}

int draw_flow(const Kind *kind, const double *amplitudes, double random) {
    const Flows leading = {highest_power(kind, amplitudes), kind->places};
    return draw(flow_share, &leading, kind->flows, random);
}
