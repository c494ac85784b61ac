/* Passing a block of events to the entry, and writing its outputs. */

#include "jobs.h"

/* Follows the message that says why. */
static UmamiStatus refuse_place(Block *block, size_t place) {
    block->has_refused = block->is_refused[place] = true;
    return refuse(block->handle, block->events[place]);
}

static UmamiStatus refuse_for(Block *block, size_t place, Fault fault) {
    fail_at_point(block->handle, block->kind, &fault, block->events[place], block->momenta[place]);
    /* A sign that is no helicity is an error of the caller's program, and not of the point. */
    return fault.code == FAULT_HELICITY ? UMAMI_ERROR : refuse_place(block, place);
}

static Points points_of(const Block *block, const Part *part, size_t first, size_t count) {
    static const double coupling = 1;
    const double(*signs)[LEGS] = block->signs + first;
    /* The entry is quicker with one row of helicities for all points. */
    size_t rows = part->is_summed ? 0 : count;
    if (rows > 1 && !memcmp(signs, signs + 1, (count - 1) * sizeof *signs)) rows = 1;
    return (Points){
        .inputs = {block->momenta[first][0], {count, LEGS, 4}},
        .helicities = {*signs, {rows, LEGS}},
        .couplings = {&coupling, {1}},
        .tolerances = {&block->handle->tolerance, {1}},
        .vectors = {block->vectors[first], {part->has_vectors ? count : 0, 4}},
        .probe = part->probe,
        .values = {part->values, {count * part->lines, part->outputs}},
        .skips_faults = block->handle->skips_refused,
    };
}

static bool are_finite(const double *values, size_t count) {
    for (size_t each = 0; each < count; each++)
        if (!isfinite(values[each])) return false;
    return true;
}

Part part_from(const Programs programs, size_t first, size_t end) {
    const Program *program = choose(programs, end - first);
    if (end - first > program->most_events) end = first + program->most_events;
    return (Part){program, first, end, .probe = NO_LEG, .lines = 1, .outputs = 1};
}

/* At g_s = 1. */
UmamiStatus enter(Block *block, Part *part) {
    size_t count = part->end - part->first, size = part->lines * part->outputs;
    Workspace *work;
    TRY(find_workspace(block->handle, part->program, &work));
    if (!part->values) part->values = work->results;
    memset(part->values, 0, count * size * sizeof *part->values);
    const Points points = points_of(block, part, part->first, count);
    if (!run_program(part->program, work, &points)) {
        refuse_for(block, part->first + work->fault->point, *work->fault);
        return UMAMI_ERROR;
    }
    for (size_t place = part->first; points.skips_faults && place < part->end; place++) {
        const double *of_event = part->values + (place - part->first) * size;
        if (block->is_refused[place] || are_finite(of_event, size)) continue;
        Points alone = points_of(block, part, place, 1);
        TRY(refuse_for(block, place, find_fault(part->program, work, alone)));
    }
    return UMAMI_SUCCESS;
}

static double factor(const Kind *kind, double alpha_s) {
    double power = 1;
    for (int vertex = 0; vertex < kind->alpha_s_power; vertex++) power *= 4 * M_PI * alpha_s;
    return power / kind->divisor;
}

static UmamiStatus refuse_overflow(Block *block, size_t place) {
    if (block->is_refused[place]) return UMAMI_SUCCESS;
    return refuse_for(block, place, (Fault){.code = FAULT_OVERFLOW});
}

UmamiStatus scale(Block *block, size_t place, double *values, size_t count) {
    const Job *job = block->job;
    double alpha_s = job->alpha_s ? job->alpha_s[block->events[place]] : job->common_alpha_s;
    double common = factor(block->kind, alpha_s);
    for (size_t each = 0; each < count; each++) values[each] *= common;
    return are_finite(values, count) ? UMAMI_SUCCESS : refuse_overflow(block, place);
}

static UmamiStatus write_values(Block *block, double *values) {
    const double *alpha_s = block->job->alpha_s;
    const double common = factor(block->kind, block->job->common_alpha_s);
    for (size_t place = 0; place < block->count; place++) {
        size_t event = block->events[place];
        double value =
            block->values[place] * (alpha_s ? factor(block->kind, alpha_s[event]) : common);
        if (!isfinite(value)) TRY(refuse_overflow(block, place));
        values[event] = value;
    }
    return UMAMI_SUCCESS;
}

static void set_helicity(Block *block, size_t place, int index) {
    /* Two legs at a time, since this runs for every event. */
    static const Pair two_legs[] = {{-1, -1}, {-1, 1}, {1, -1}, {1, 1}};
    double *signs = block->signs[place];
    int leg = 0;
    for (; HEAVY_STATES == 2 && leg + 2 <= LEGS; leg += 2)
        *(Pair *)(signs + leg) = two_legs[index >> (LEGS - 2 - leg) & 3];
    for (; leg < LEGS; leg++) signs[leg] = helicity_of(index, leg);
    block->helicities[place] = index;
}

/* The helicity sum, with its terms kept apart. */
static UmamiStatus sum_and_draw(Block *block) {
    for (size_t place = 0; place < block->count;) {
        Part part = part_from(block->kind->terms, place, block->count);
        part.is_summed = true;
        part.lines = part.program->results;
        TRY(enter(block, &part));
        for (const double *terms = part.values; place < part.end; place++, terms += part.lines) {
            double sum = 0, random = block->job->random_helicity[block->events[place]];
            for (size_t term = 0; term < part.lines; term++) sum += terms[term];
            block->values[place] = sum;
            const double(*p)[4] = block->momenta[place];
            int drawn = draw_helicity(block->kind, part.program, terms, p, random, block->shares);
            set_helicity(block, place, drawn);
        }
    }
    return UMAMI_SUCCESS;
}

static UmamiStatus sum(Block *block) {
    const Program *program =
        choose(block->is_summed ? block->kind->summed : block->kind->given, block->count);
    Part whole = {program, 0, block->count, block->is_summed, NO_LEG, false, 1, 1, block->values};
    return enter(block, &whole);
}

static UmamiStatus draw_flows(Block *block) {
    const Job *job = block->job;
    for (size_t place = 0; place < block->count;) {
        Part part = part_from(block->kind->amplitudes, place, block->count);
        part.outputs = part.program->results;
        TRY(enter(block, &part));
        for (const double *row = part.values; place < part.end; place++, row += part.outputs) {
            size_t event = block->events[place];
            job->drawn_color[event] = draw_flow(block->kind, row, job->random_color[event]);
        }
    }
    return UMAMI_SUCCESS;
}

/* Its indices are valid ones, since a generator may look them up before it sees the weight. */
static void clear_event(const Block *block, size_t event) {
    const Job *job = block->job;
    if (job->values) job->values[event] = 0;
    if (job->squared_orders) job->squared_orders[event] = 0;
    if (job->drawn_helicity && !job->helicity) job->drawn_helicity[event] = 0;
    if (job->drawn_color) job->drawn_color[event] = 0;
    clear_correlations(block, event);
}

UmamiStatus run_block(Block *block) {
    const Job *job = block->job;
    const size_t count = block->count, *events = block->events;
    if (block->has_refused) memset(block->is_refused, 0, sizeof block->is_refused);
    block->has_refused = false;
#define EACH_PLACE(array) for (size_t place = 0; job->array && place < count; place++)
    EACH_PLACE(alpha_s)
        if (check_alpha_s(block->handle, events[place], job->alpha_s[events[place]]))
            TRY(refuse_place(block, place));
    EACH_PLACE(helicity) set_helicity(block, place, job->helicity[events[place]]);
    EACH_PLACE(signs)
        for (int leg = 0; leg < LEGS; leg++)
            block->signs[place][leg] = job->signs[events[place] * LEGS + leg];

    /* Points are checked as they are evaluated, so at least one of these runs. */
    const bool correlates =
        job->color_correlated || job->spin_correlated || job->pair_correlated || job->spin_tensor;
    if (block->is_summed && (job->drawn_helicity || job->drawn_color))
        TRY(sum_and_draw(block));
    else if (job->values || job->squared_orders || !(job->drawn_color || correlates))
        TRY(sum(block));
    if (job->drawn_color) TRY(draw_flows(block));
    if (correlates) TRY(correlate(block));

    if (job->values) TRY(write_values(block, job->values));
    if (job->squared_orders) TRY(write_values(block, job->squared_orders));
    EACH_PLACE(drawn_helicity) job->drawn_helicity[events[place]] = block->helicities[place];
    EACH_PLACE(squared_diagrams) job->squared_diagrams[events[place]] = 1;
    EACH_PLACE(drawn_diagram) job->drawn_diagram[events[place]] = 0;
    for (size_t place = 0; block->has_refused && place < count; place++)
        if (block->is_refused[place]) clear_event(block, events[place]);
    return UMAMI_SUCCESS;
}
