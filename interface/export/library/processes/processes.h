/* The processes of a library, as export/processes.py lays them out. */

#ifndef PROCESSES_H
#define PROCESSES_H

#include <stdlib.h>

#include "handle.h"

/* A helicity index has a digit for each leg. A W or Z has three states and a Higgs one, and that
   leg is HEAVY_LEG. Without one, it is leg 0 with the usual two. */
#define HELICITIES (HEAVY_STATES << (LEGS - 1))
#define GLUON 21
#define QUARKS 6

#pragma GCC visibility push(hidden)

typedef struct {
    Programs summed, given;
    size_t outputs;
    const double *factors; /* [entry][outputs]; without them, the outputs are the entries */
} Correlated;

/* NULL for the legs that have no such thing. A row ends with the value without charges. */
typedef struct {
    const Correlated *matrix;
    const Correlated *rows[1 + LEGS];          /* without a probe, and then with each gluon */
    const Correlated *pairs[LEGS][LEGS];       /* with the lower leg first */
    const Correlated *tensors[LEGS][1 + LEGS]; /* without a spectator, and then with each */
} Correlations;

/* One massless quark line and a pair of charged leptons, coupled by the photon and the Z. An
   outgoing Z stands for both leptons. */
typedef struct {
    int quark, leptons[2];
    double photon, z[2][2]; /* z by whether the quark and the first lepton have helicity +1 */
    double mass, width;
} NeutralCurrent;

/* All that processes have in common if they have the same values. */
typedef struct {
    double divisor;
    int parton_count, alpha_s_power;
    bool is_halved;         /* whether each term stands for its parity partner too */
    NeutralCurrent current; /* with a mass of 0 unless their couplings differ */
    int diverging[LEGS];    /* as bits, the legs with which a leg has a collinear pole */
    Programs summed, given, amplitudes;
    Programs terms;         /* a sum whose terms a helicity can be drawn from */
    int flows, powers;      /* the amplitudes are [power of 1/Nc][flows] */
    const uint32_t *places; /* by flow, among the amplitudes of one power */
    const int8_t *frames;   /* [frame][parton], with ANY_GLUON for the permuted gluons */
    int gluon_count, gluons[LEGS];
    const Correlations *correlations;
} Kind;

typedef struct {
    int codes[LEGS];
    int kind;
} Flavor;

typedef struct {
    const char *name;
    double value;
} Parameter;

extern const Kind kinds[KINDS];
extern const Flavor flavors[FLAVORS];
extern const double leg_masses[LEGS];
extern const Parameter electroweak[]; /* those that matter here; ends with an empty one */

/* parameters.c */
bool find_mass(int fermion, double *mass);
bool find_electroweak(const char *name, double *value);
bool is_same(double value, double fixed);
extern const char *const mass_names[];

#pragma GCC visibility pop

static inline UmamiStatus check_alpha_s(Handle *handle, size_t event, double value) {
    if (value == 0 || (isgreaterequal(value, MIN_ALPHA_S) && islessequal(value, MAX_ALPHA_S)))
        return UMAMI_SUCCESS;
    return fail_at(handle, event, "alpha_s is %g; it must be 0, or lie from %.2g to %.2g", value,
                   MIN_ALPHA_S, MAX_ALPHA_S);
}

/* The physical helicity of a leg. */
static inline int helicity_of(int index, int leg) {
    const int later_bits = LEGS - 1 - HEAVY_LEG, earlier = (index >> later_bits) / HEAVY_STATES;
    if (leg == HEAVY_LEG && HEAVY_STATES != 2)
        return (index >> later_bits) % HEAVY_STATES - HEAVY_STATES / 2;
    const int bits = leg < HEAVY_LEG ? earlier >> (HEAVY_LEG - 1 - leg) : index >> (LEGS - 1 - leg);
    return bits & 1 ? 1 : -1;
}

/* A leg's color representation when it is taken as outgoing: 1, 3, -3 or 8. */
static inline int representation_of(const Flavor *flavor, int leg) {
    int code = flavor->codes[leg];
    if (abs(code) > QUARKS) return code == GLUON ? 8 : 1;
    int outgoing = leg < BEAMS ? -code : code;
    return outgoing > 0 ? 3 : -3;
}

#endif
