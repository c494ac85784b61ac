/* Color and spin correlations, in rows as Python has them or in UMAMI's columns. */

#include "jobs.h"

#define TENSOR_ENTRIES 16

/* The one of UMAMI's slots that is in use, or else the last. */
static int spin_slot(const Job *job, size_t event) {
    return job->spin_legs[event] == NO_LEG ? 1 : 0;
}

static const Flavor *flavor_of(const Job *job, size_t event) {
    return &flavors[job->flavor ? job->flavor[event] : job->common_flavor];
}

static int spin_leg(const Job *job, size_t event) {
    if (!job->stride) return job->common_leg;
    return job->spin_legs[event + job->stride * spin_slot(job, event)];
}

UmamiStatus check_spin_legs(Handle *handle, const Job *job) {
    for (size_t event = job->first; event < job->end; event++) {
        int flavor = (int)(flavor_of(job, event) - flavors);
        int leg = spin_leg(job, event);
        if (job->stride && leg == NO_LEG) continue;
        if (leg < 0 || leg >= LEGS || flavors[flavor].codes[leg] != GLUON)
            return fail_at(handle, job->stride ? event : NO_EVENT,
                           "leg %d (counting from 0) of flavor %d is no gluon", leg, flavor);
        if (job->stride && spin_slot(job, event) == 0 &&
            job->spin_legs[event + job->stride] != NO_LEG)
            return fail(handle, UMAMI_ERROR_NOT_IMPLEMENTED,
                        "event %zu: the polarization of only one leg can be replaced", event);
    }
    return UMAMI_SUCCESS;
}

UmamiStatus check_pair(Handle *handle, const Job *job) {
    const int leg = job->common_leg, flavor = job->common_flavor;
    TRY(check_index(handle, NO_EVENT, "leg", leg, LEGS));
    if (job->pair_correlated || job->spectator != NO_LEG)
        TRY(check_index(handle, NO_EVENT, "spectator", job->spectator, LEGS));
    if (job->spin_tensor && !kinds[flavors[flavor].kind].correlations->tensors[leg][0])
        return fail_at(handle, NO_EVENT,
                       "leg %d (counting from 0) of flavor %d is no gluon or photon", leg, flavor);
    return UMAMI_SUCCESS;
}

static void gather_vector(const Job *job, size_t event, double *vector) {
    for (int component = 0; component < 4; component++) {
        if (job->stride) {
            size_t column = spin_slot(job, event) + SPIN_SLOTS * component;
            vector[component] = job->spin_vectors[event + job->stride * column];
        } else {
            vector[component] = job->spin_vectors[4 * event + component];
        }
    }
}

static double entry(const Correlated *quantity, const double *outputs, int index) {
    const double *factors = quantity->factors + index * quantity->outputs;
    double total = 0;
    for (size_t each = 0; each < quantity->outputs; each++) total += factors[each] * outputs[each];
    return total;
}

typedef void Writer(const Job *job, const Correlated *quantity, size_t event,
                    const double *outputs);

static void write_matrix(const Job *job, const Correlated *quantity, size_t event,
                         const double *outputs) {
    double *values = job->color_correlated;
    if (job->stride) { /* UMAMI's pairs are those of the colored legs */
        const Flavor *flavor = flavor_of(job, event);
        for (int i = 0, pair = 0; i < LEGS; i++)
            for (int j = i + 1; j < LEGS; j++)
                if (representation_of(flavor, i) != 1 && representation_of(flavor, j) != 1)
                    values[event + job->stride * pair++] = entry(quantity, outputs, i * LEGS + j);
        return;
    }
    double(*matrix)[LEGS] = (void *)(values + event * LEGS * LEGS);
    for (int i = 0; i < LEGS; i++)
        for (int j = i; j < LEGS; j++)
            matrix[i][j] = matrix[j][i] = entry(quantity, outputs, i * LEGS + j);
}

/* UMAMI's has no color charges in it. */
static void write_row(const Job *job, const Correlated *quantity, size_t event,
                      const double *outputs) {
    if (job->stride) job->spin_correlated[event] = entry(quantity, outputs, LEGS);
    for (int leg = 0; !job->stride && leg < LEGS; leg++)
        job->spin_correlated[event * LEGS + leg] = entry(quantity, outputs, leg);
}

static void write_pair(const Job *job, const Correlated *quantity, size_t event,
                       const double *outputs) {
    job->pair_correlated[event] = entry(quantity, outputs, 0);
}

static void write_tensor(const Job *job, const Correlated *quantity, size_t event,
                         const double *outputs) {
    memcpy(job->spin_tensor + event * TENSOR_ENTRIES, outputs, quantity->outputs * sizeof *outputs);
}

static UmamiStatus run_places(Block *block, size_t place, size_t end, const Correlated *quantity,
                              int probe, Writer write) {
    while (place < end) {
        Part part = part_from(block->is_summed ? quantity->summed : quantity->given, place, end);
        part.is_summed = block->is_summed;
        part.probe = probe;
        part.has_vectors = probe != NO_LEG && block->job->spin_correlated;
        part.outputs = quantity->outputs;
        TRY(enter(block, &part));
        for (double *outputs = part.values; place < part.end; place++, outputs += part.outputs) {
            TRY(scale(block, place, outputs, part.outputs));
            write(block->job, quantity, block->events[place], outputs);
        }
    }
    return UMAMI_SUCCESS;
}

UmamiStatus correlate(Block *block) {
    const Job *job = block->job;
    const Correlations *all = block->kind->correlations;
    const size_t count = block->count;
    const int i = job->common_leg, k = job->spectator;
    if (job->pair_correlated)
        return run_places(block, 0, count, i < k ? all->pairs[i][k] : all->pairs[k][i], NO_LEG,
                          write_pair);
    if (job->spin_tensor)
        return run_places(block, 0, count, all->tensors[i][1 + k], i, write_tensor);
    if (job->color_correlated) TRY(run_places(block, 0, count, all->matrix, NO_LEG, write_matrix));
    for (size_t first = 0, end = 0; job->spin_correlated && first < count; first = end) {
        int leg = spin_leg(job, block->events[first]);
        for (; end < count && spin_leg(job, block->events[end]) == leg; end++)
            gather_vector(job, block->events[end], block->vectors[end]);
        TRY(run_places(block, first, end, all->rows[1 + leg], leg, write_row));
    }
    return UMAMI_SUCCESS;
}

static void clear(const Job *job, double *values, size_t event, size_t in_rows, size_t in_columns) {
    for (size_t each = 0; values && each < (job->stride ? in_columns : in_rows); each++)
        values[job->stride ? event + job->stride * each : event * in_rows + each] = 0;
}

void clear_correlations(const Block *block, size_t event) {
    const Job *job = block->job;
    const int count = block->kind->parton_count;
    clear(job, job->color_correlated, event, LEGS * LEGS, count * (count - 1) / 2);
    clear(job, job->spin_correlated, event, LEGS, 1);
    clear(job, job->pair_correlated, event, 1, 0);
    clear(job, job->spin_tensor, event, TENSOR_ENTRIES, 0);
}
