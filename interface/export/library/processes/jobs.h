/* One call's events, on their way to the entry and back. */

#ifndef JOBS_H
#define JOBS_H

#include "processes.h"
#include "running.h"

#define NO_LEG (-1)
/* UMAMI has room for this many legs whose polarization is replaced. */
#define SPIN_SLOTS 2

#pragma GCC visibility push(hidden)

/* The arguments of one call. Arrays are indexed by event, and NULL where they are not given. */
typedef struct {
    size_t first, end;
    const double *momenta;
    size_t stride; /* of UMAMI's columns, or 0 for arrays in rows, which have one flavor */
    const double *alpha_s, *random_helicity, *random_color, *random_diagram, *spin_vectors;
    const int *flavor, *helicity, *signs, *diagram, *spin_legs;
    double common_alpha_s;
    int common_flavor, common_leg, spectator;
    double *values, *squared_orders, *squared_diagrams, *color_correlated, *spin_correlated;
    double *pair_correlated, *spin_tensor; /* in rows only */
    int *drawn_helicity, *drawn_color, *drawn_diagram;
} Job;

/* Events of one kind that wait for a full block. */
typedef struct {
    size_t count, events[BLOCK];
} Queue;

/* The events in flight, which are of one kind. Arrays are indexed by their places. */
typedef struct Block {
    Handle *handle;
    const Job *job;
    const Kind *kind;
    size_t count;
    const size_t *events;
    const double (*momenta)[LEGS][4];
    bool is_summed, has_refused, is_refused[BLOCK];
    double gathered[BLOCK][LEGS][4], signs[BLOCK][LEGS], vectors[BLOCK][4], values[BLOCK];
    int helicities[BLOCK];
    double shares[HELICITIES];
    Queue queues[KINDS];
} Block;

/* The places from `first` to `end` of a block, in one call of the entry. */
typedef struct {
    const Program *program;
    size_t first, end;
    bool is_summed;
    int probe;
    bool has_vectors; /* a probe without them gets its spin tensor */
    size_t lines, outputs; /* of each event's values */
    double *values;        /* if NULL, `enter` points it at the workspace's results */
} Part;

/* jobs.c */
UmamiStatus run_job(Handle *handle, const Job *job);

/* blocks.c */
UmamiStatus run_block(Block *block);
/* As many places from `first` to `end` as a workspace keeps the results of. */
Part part_from(const Programs programs, size_t first, size_t end);
UmamiStatus enter(Block *block, Part *part);
/* Takes values from g_s = 1 and sums to the caller's coupling and averages. */
UmamiStatus scale(Block *block, size_t place, double *values, size_t count);

/* correlations.c */
UmamiStatus check_spin_legs(Handle *handle, const Job *job);
UmamiStatus check_pair(Handle *handle, const Job *job);
UmamiStatus correlate(Block *block);
void clear_correlations(const Block *block, size_t event);

/* draws.c */
int draw_helicity(const Kind *kind, const Program *program, const double *terms,
                  const double (*momenta)[4], double random, double *shares);
int draw_flow(const Kind *kind, const double *amplitudes, double random);

/* faults.c */
UmamiStatus fail_at_point(Handle *handle, const Kind *kind, const Fault *fault, size_t event,
                          const double (*momenta)[4]);

#pragma GCC visibility pop

typedef double Pair __attribute__((vector_size(16), aligned(8)));

#endif
