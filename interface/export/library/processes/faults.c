/* What is wrong with a point, in words. */

#include "jobs.h"

#define REPORT(...) fail_at(handle, event, __VA_ARGS__)
#define LEG "leg %d (counting from 0)"
#define DIVERGES ", where the amplitude diverges: "
#define ALONG_A_BEAM ", and no massless leg may lie along a beam: "

static double inner(const double *a, const double *b) {
    return a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}

/* Not by hypot, whose present version needs glibc 2.35. */
static double length(const double *p) { return sqrt(inner(p, p)); }

static double small_angle(const double *a, const double *b) {
    const double across[] = {0, a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3],
                             a[1] * b[2] - a[2] * b[1]};
    return length(across) / inner(a, b);
}

static double larger(double a, double b) { return a > b ? a : b; }

/* The words are those of `explain` in evaluate/kinematics/faults.py. */
UmamiStatus fail_at_point(Handle *handle, const Kind *kind, const Fault *fault, size_t event,
                          const double (*momenta)[4]) {
    static const char *const components[] = {"E", "px", "py", "pz"};
    if (fault->code == FAULT_OVERFLOW)
        return REPORT("the result overflows; the point is too close to a soft or collinear limit");
    const int leg = (int)fault->leg, other = (int)fault->other;
    const double *p = momenta[leg], mass = leg_masses[leg], total = momenta[0][0] + momenta[1][0];
    const double allowed = handle->tolerance ? handle->tolerance : TOLERANCE;
    switch (fault->code) {
    case FAULT_NOT_FINITE:
        return REPORT(LEG " has a NaN or infinite component: (%g, %g, %g, %g)", leg, p[0], p[1],
                      p[2], p[3]);
    case FAULT_NEGATIVE_ENERGY:
        return REPORT(LEG " has the negative energy %.9g; give physical momenta, the two incoming "
                          "ones first",
                      leg, p[0]);
    case FAULT_SCALE: return REPORT("the total energy %.3g is outside 1e-12 to 1e+14", total);
    case FAULT_SOFT: {
        double on_shell = sqrt(inner(p, p) + mass * mass);
        return REPORT(LEG " is soft" DIVERGES
                          "it has %.3g of the total energy, and the least is %g",
                      leg, (p[0] < on_shell ? p[0] : on_shell) / total, SOFT_FRACTION);
    }
    case FAULT_OFF_SHELL:
        if (leg == HEAVY_LEG && HEAVY_STATES == 1)
            return REPORT(LEG " is off shell: E = %.10g but |p| = %.10g; the Higgs may have any "
                              "mass, but its momentum must be timelike",
                          leg, p[0], length(p));
        return REPORT(LEG " is off shell: E = %.10g but |p| = %.10g; it must have the mass %.7g to "
                          "a relative %g",
                      leg, p[0], length(p), mass, allowed);
    case FAULT_UNCONSERVED: {
        double excess = 0;
        for (int each = 0; each < LEGS; each++)
            excess += each < BEAMS ? -momenta[each][other] : momenta[each][other];
        return REPORT("momentum is not conserved: the outgoing %s differs from that of legs 0 and "
                      "1 by %.3g, more than %g of the energy %.6g",
                      components[other], excess, allowed, total);
    }
    case FAULT_HELICITY:
        if (leg == HEAVY_LEG && HEAVY_STATES != 2)
            return REPORT("the helicity of " LEG " is not %s", leg,
                          HEAVY_STATES == 1 ? "0, as a Higgs's must be" : "+1, 0 or -1");
        return REPORT("the helicity of " LEG " is neither +1 nor -1", leg);
    case FAULT_COLLINEAR:
        return REPORT(LEG " and leg %d are collinear%sthey are %.3g rad apart, and the least is %g",
                      leg, other, kind->diverging[leg] >> other & 1 ? DIVERGES : ALONG_A_BEAM,
                      small_angle(p, momenta[other]), COLLINEAR_ANGLE);
    case FAULT_COLLINEAR_WITH_PAIR:
        return REPORT(LEG " is collinear with both leptons, where its propagator diverges: they "
                          "must not lie within %g rad",
                      leg, PAIR_ANGLE);
    case FAULT_ON_POLE:
        return REPORT(LEG " and leg %d are on the pole of their boson, to a relative %g, where the "
                          "amplitude diverges; give the boson a width",
                      leg, other, POLE_DISTANCE);
    case FAULT_ALONG_BEAMS:
        return REPORT("the outgoing legs are so close to the beams that the imbalance across them "
                      "is over %.0f%% of their transverse momenta, which leaves their angles "
                      "undetermined",
                      100 * larger(0.01, 10 * handle->tolerance));
    case FAULT_NOT_TRANSVERSE:
        return REPORT("the vector is not finite, or not transverse to the momentum of " LEG, leg);
    default: return REPORT(LEG " is refused, with the fault %d", leg, (int)fault->code);
    }
}
