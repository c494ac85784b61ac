/* Errors in words. */

#include <stdarg.h>
#include <stdio.h>

#include "handle.h"

static _Thread_local char without_handle[MESSAGE_SIZE];

const char *colorsum_message(UmamiHandle handle) {
    return handle ? ((Handle *)handle)->message : without_handle;
}

UmamiStatus fail(Handle *handle, UmamiStatus status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(handle ? handle->message : without_handle, MESSAGE_SIZE, format, arguments);
    va_end(arguments);
    return status;
}

UmamiStatus fail_at(Handle *handle, size_t event, const char *format, ...) {
    char cause[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (event == NO_EVENT) return fail(handle, UMAMI_ERROR, "%s", cause);
    return fail(handle, UMAMI_ERROR, "event %zu: %s", event, cause);
}

#define REPORT(...) fail_at(handle, event, __VA_ARGS__)
#define LEG "leg %d (counting from 0)"

UmamiStatus fail_at_point(Handle *handle, const Fault *fault, size_t event,
                          const double (*momenta)[4]) {
    static const char *const components[] = {"E", "px", "py", "pz"};
    int leg = (int)fault->leg, other = (int)fault->other;
    double total = momenta[0][0] + momenta[1][0], excess = 0;
    if (fault->code == FAULT_OVERFLOW)
        return REPORT("the result overflows; the point is too close to a soft or collinear limit");
    const double *p = momenta[leg];
    switch (fault->code) {
    case FAULT_NOT_FINITE:
        return REPORT(LEG " has a NaN or infinite component: (%g, %g, %g, %g)", leg, p[0], p[1],
                      p[2], p[3]);
    case FAULT_NEGATIVE_ENERGY:
        return REPORT(LEG " has the negative energy %.9g; give physical momenta (E, px, py, pz), "
                          "the two incoming ones first",
                      leg, p[0]);
    case FAULT_SCALE:
        return REPORT("the total energy %.3g is too %s", total, total < 1 ? "small" : "large");
    case FAULT_SOFT:
        return REPORT(LEG " is exactly soft (E = %.3g), where the amplitude diverges", leg, p[0]);
    case FAULT_OFF_SHELL:
        return REPORT(LEG " is off shell: E = %.10g and |p| = %.10g, but its mass must be %.7g",
                      leg, p[0], hypot(hypot(p[1], p[2]), p[3]), leg_masses[leg]);
    case FAULT_UNCONSERVED:
        for (leg = 0; leg < LEGS; leg++) excess += (leg < BEAMS ? -1 : 1) * momenta[leg][other];
        return REPORT("momentum is not conserved: the outgoing %s differs from that of legs 0 and "
                      "1 by %.3g, at the total energy %.6g",
                      components[other], excess, total);
    case FAULT_HELICITY: return REPORT("the helicity of " LEG " is neither +1 nor -1", leg);
    case FAULT_COLLINEAR:
        return REPORT(LEG " and leg %d are exactly collinear, where the amplitude diverges", leg,
                      other);
    default: return REPORT(LEG " is refused, with the fault %d", leg, (int)fault->code);
    }
}
