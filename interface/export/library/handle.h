/* What the files of the C layer share. It marshals, draws and words messages; it has no physics. */

#ifndef HANDLE_H
#define HANDLE_H

#include <math.h>

#include "colorsum.h"
#include "contents.h"

#define MESSAGE_SIZE 512
#define NO_EVENT SIZE_MAX

#pragma GCC visibility push(hidden)

typedef struct {
    const Program *program;
    void *allocation;
    int64_t *image;
    const Fault *fault;
    double *results;
} Workspace;

/* Events of one flavor that wait for a full block. */
typedef struct {
    size_t count, events[BLOCK];
} Queue;

typedef struct {
    double alpha_s, tolerance;
    char message[MESSAGE_SIZE];
    /* Made when a program first runs. */
    Workspace workspaces[PROGRAMS];
    Queue queues[FLAVORS];
    /* The block in flight. */
    double momenta[BLOCK][LEGS][4], signs[BLOCK][LEGS], values[BLOCK];
    int helicities[BLOCK];
    double shares[HELICITIES];
} Handle;

/* The arguments of one call. Arrays are indexed by event, and NULL where they are not given. */
typedef struct {
    size_t first, end;
    const double *momenta;
    size_t stride; /* of UMAMI's columns, or 0 for momenta in rows, which have one flavor */
    const double *alpha_s, *random_helicity, *random_color;
    double common_alpha_s;
    const int *flavor, *helicity, *signs;
    int common_flavor;
    double *values;
    int *drawn_helicity, *drawn_color;
} Job;

/* jobs.c */
UmamiStatus run_job(Handle *handle, const Job *job);

/* draws.c */
int draw_helicity(const Program *program, const double *terms, const double (*momenta)[4],
                  double random, double *shares);
int draw_flow(const Flavor *flavor, const double *amplitudes, double random);

/* messages.c; without a handle, the message is kept for the calling thread. */
UmamiStatus fail(Handle *handle, UmamiStatus status, const char *format, ...)
    __attribute__((format(printf, 3, 4), cold));
UmamiStatus fail_at(Handle *handle, size_t event, const char *format, ...)
    __attribute__((format(printf, 3, 4), cold));
UmamiStatus fail_at_point(Handle *handle, const Fault *fault, size_t event,
                          const double (*momenta)[4]);

/* processor.c */
const char *missing_feature(void);

/* parameters.c */
UmamiStatus check_card(const char *path);

#pragma GCC visibility pop

#define TRY(call)                                                                                  \
    do {                                                                                           \
        UmamiStatus status = (call);                                                               \
        if (status != UMAMI_SUCCESS) return status;                                                \
    } while (0)

#define REQUIRE(handle, pointer)                                                                   \
    if (!(pointer)) return fail(handle, UMAMI_ERROR, "%s: %s is a null pointer", __func__, #pointer)

static inline UmamiStatus check_index(Handle *handle, size_t event, const char *name, int index,
                                      int count) {
    if (index >= 0 && index < count) return UMAMI_SUCCESS;
    return fail_at(handle, event, "the %s index is %d; it must lie from 0 to %d", name, index,
                   count - 1);
}

static inline UmamiStatus check_alpha_s(Handle *handle, size_t event, double value) {
    if (value == 0 || (isgreaterequal(value, MIN_ALPHA_S) && islessequal(value, MAX_ALPHA_S)))
        return UMAMI_SUCCESS;
    return fail_at(handle, event, "alpha_s is %g; it must be 0, or lie from %.2g to %.2g", value,
                   MIN_ALPHA_S, MAX_ALPHA_S);
}

/* The physical helicity of a leg. */
static inline int helicity_of(int index, int leg) {
    return (index >> (LEGS - 1 - leg) & 1) * 2 - 1;
}

#endif
