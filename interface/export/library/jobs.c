/* Checking a call's events, sorting them by flavor, and passing them to the entry in blocks. */

#include <stdlib.h>
#include <string.h>

#include "handle.h"

#define CACHE_LINE (ALIGNMENT / sizeof(double))

/* Kernels divide by zero in lanes that they then discard. A caller may trap on that, or report
   it at exit, or flush small numbers to zero, so its floating-point state is set aside. */
#ifdef __x86_64__
#include <xmmintrin.h>
typedef unsigned FloatState;
static void set_aside(FloatState *state) { *state = _mm_getcsr(), _mm_setcsr(_MM_MASK_MASK); }
static void restore(const FloatState *state) { _mm_setcsr(*state); }
#else
#include <fenv.h>
typedef fenv_t FloatState;
static void set_aside(FloatState *state) { fegetenv(state), fesetenv(FE_DFL_ENV); }
static void restore(const FloatState *state) { fesetenv(state); }
#endif

typedef double Pair __attribute__((vector_size(16), aligned(8)));

/* Events of one flavor, with their momenta in rows. */
typedef struct {
    const Flavor *flavor;
    size_t count;
    const size_t *events;
    const double (*momenta)[LEGS][4];
} Block;

static UmamiStatus check_random(Handle *handle, size_t event, const char *name, double number) {
    if (number >= 0 && number <= 1) return UMAMI_SUCCESS;
    return fail_at(handle, event, "the random number for the %s is %g; it must lie from 0 to 1",
                   name, number);
}

/* All but the momenta, which the entry checks. */
static UmamiStatus check_events(Handle *handle, const Job *job) {
#define EACH_EVENT(array) for (size_t event = job->first; job->array && event < job->end; event++)
    EACH_EVENT(flavor) TRY(check_index(handle, event, "flavor", job->flavor[event], FLAVORS));
    EACH_EVENT(helicity)
        TRY(check_index(handle, event, "helicity", job->helicity[event], HELICITIES));
    EACH_EVENT(alpha_s) TRY(check_alpha_s(handle, event, job->alpha_s[event]));
    EACH_EVENT(random_helicity)
        TRY(check_random(handle, event, "helicity", job->random_helicity[event]));
    EACH_EVENT(random_color) TRY(check_random(handle, event, "color", job->random_color[event]));
    return UMAMI_SUCCESS;
}

static UmamiStatus find_workspace(Handle *handle, const Program *program, Workspace **found) {
    Workspace *work = handle->workspaces;
    while (work->program && work->program != program) work++;
    *found = work;
    if (work->program) return UMAMI_SUCCESS;
    size_t words = program->work_words + program->block * program->results;
    size_t bytes = ALIGNMENT + program->work_bytes + 8 * words;
    if (!(work->allocation = calloc(bytes, 1)))
        return fail(handle, UMAMI_ERROR, "out of memory: a workspace needs %zu bytes", bytes);
    char *memory = (char *)work->allocation + -(uintptr_t)work->allocation % ALIGNMENT;
    work->program = program;
    work->fault = (Fault *)(memory + program->fault_offset);
    work->image = (int64_t *)(memory + program->work_bytes);
    work->results = (double *)(work->image + program->work_words);
    for (size_t word = 0; word < program->work_words; word++)
        work->image[word] =
            program->work[word].value + program->work[word].is_offset * (intptr_t)memory;
    return UMAMI_SUCCESS;
}

static const Program *choose(const Programs programs, size_t events) {
    return programs[(events < WIDTH ? events : WIDTH) - 1];
}

/* Run the entry at g_s = 1 on the events from `first` to `end` of a block. It writes `lines`
   rows of `outputs` values for each event: to `values`, or else to the workspace's results. */
static UmamiStatus enter(Handle *handle, const Program *program, const Block *block, size_t first,
                         size_t end, bool is_summed, size_t lines, size_t outputs,
                         double **values) {
    static const double coupling = 1;
    size_t count = end - first;
    Workspace *work;
    TRY(find_workspace(handle, program, &work));
    if (!*values) *values = work->results;
    memset(*values, 0, count * lines * outputs * sizeof **values);
    /* The entry is quicker with one row of helicities for all points. */
    size_t rows = is_summed ? 0 : count, later = (count - 1) * sizeof handle->signs[0];
    if (rows > 1 && !memcmp(handle->signs[first], handle->signs[first + 1], later)) rows = 1;
    const Points points = {
        .momenta = {block->momenta[first][0], {count, LEGS, 4}},
        .helicities = {handle->signs[first], {rows, LEGS}},
        .couplings = {&coupling, {1}},
        .tolerances = {&handle->tolerance, {1}},
        .probe = -1,
        .values = {*values, {count * lines, outputs}},
    };
    size_t chunks = (count * program->rows + program->chunk_rows - 1) / program->chunk_rows;
    if (ENTRY(program->plan, work->image, &points, 0, chunks, 0, program->steps) == FAULT_GOOD)
        return UMAMI_SUCCESS;
    size_t bad = first + work->fault->point;
    return fail_at_point(handle, work->fault, block->events[bad], block->momenta[bad]);
}

static void set_helicity(Handle *handle, size_t place, int index) {
    static const Pair two_legs[] = {{-1, -1}, {-1, 1}, {1, -1}, {1, 1}};
    double *signs = handle->signs[place];
    for (int leg = 0; leg + 2 <= LEGS; leg += 2)
        *(Pair *)(signs + leg) = two_legs[index >> (LEGS - 2 - leg) & 3];
    if (LEGS % 2) signs[LEGS - 1] = helicity_of(index, LEGS - 1);
    handle->helicities[place] = index;
}

static size_t end_of_part(const Block *block, size_t first, const Program *program) {
    return block->count - first < program->block ? block->count : first + program->block;
}

/* The helicity sum, with its terms kept apart. */
static UmamiStatus sum_and_draw(Handle *handle, const Job *job, const Block *block) {
    for (size_t first = 0, end; first < block->count; first = end) {
        const Program *program = choose(block->flavor->summed, block->count - first);
        double *terms = NULL;
        end = end_of_part(block, first, program);
        TRY(enter(handle, program, block, first, end, true, program->results, 1, &terms));
        for (size_t place = first; place < end; place++, terms += program->results) {
            double sum = 0, random = job->random_helicity[block->events[place]];
            for (size_t term = 0; term < program->results; term++) sum += terms[term];
            handle->values[place] = sum;
            set_helicity(
                handle, place,
                draw_helicity(program, terms, block->momenta[place], random, handle->shares));
        }
    }
    return UMAMI_SUCCESS;
}

static UmamiStatus draw_flows(Handle *handle, const Job *job, const Block *block) {
    for (size_t first = 0, end; first < block->count; first = end) {
        const Program *program = choose(block->flavor->amplitudes, block->count - first);
        double *parts = NULL;
        end = end_of_part(block, first, program);
        TRY(enter(handle, program, block, first, end, false, 1, program->results, &parts));
        for (size_t place = first; place < end; place++, parts += program->results) {
            size_t event = block->events[place];
            job->drawn_color[event] = draw_flow(block->flavor, parts, job->random_color[event]);
        }
    }
    return UMAMI_SUCCESS;
}

/* From g_s = 1 and sums to the caller's coupling and averages. */
static double factor(const Flavor *flavor, double alpha_s) {
    double power = 1;
    for (int leg = BEAMS; leg < LEGS; leg++) power *= 4 * M_PI * alpha_s;
    return power / flavor->divisor;
}

static UmamiStatus write_values(Handle *handle, const Job *job, const Block *block) {
    double common = factor(block->flavor, job->common_alpha_s);
    for (size_t place = 0; place < block->count; place++) {
        size_t event = block->events[place];
        double value = handle->values[place];
        value *= job->alpha_s ? factor(block->flavor, job->alpha_s[event]) : common;
        if (!isfinite(value))
            return fail_at_point(handle, &(Fault){.code = FAULT_OVERFLOW}, event,
                                 block->momenta[place]);
        job->values[event] = value;
    }
    return UMAMI_SUCCESS;
}

static Block gather(Handle *handle, const Job *job, int flavor) {
    const Queue *queue = &handle->queues[flavor];
    Block block = {&flavors[flavor], queue->count, queue->events, (const void *)handle->momenta};
    if (!job->stride) {
        block.momenta = (const void *)(job->momenta + queue->events[0] * 4 * LEGS);
        return block;
    }
    for (int leg = 0; leg < LEGS; leg++) {
        const double *column = job->momenta + leg * job->stride;
        const size_t step = LEGS * job->stride;
        /* A block's pieces of the columns are too short for the processor to foresee the next. */
        for (size_t place = 0; place + CACHE_LINE <= block.count; place += CACHE_LINE)
            for (int part = 0; part < 4; part++)
                __builtin_prefetch(column + part * step + block.events[place] + BLOCK, 0, 2);
        for (size_t place = 0; place < block.count; place++) {
            const double *p = column + block.events[place];
            Pair *row = (Pair *)handle->momenta[place][leg];
            row[0] = (Pair){p[0], p[step]}, row[1] = (Pair){p[2 * step], p[3 * step]};
        }
    }
    return block;
}

static UmamiStatus run_queue(Handle *handle, const Job *job, int flavor) {
    const Block block = gather(handle, job, flavor);
    const bool is_summed = !job->helicity && !job->signs;
    for (size_t place = 0; job->helicity && place < block.count; place++)
        set_helicity(handle, place, job->helicity[block.events[place]]);
    for (size_t place = 0; job->signs && place < block.count; place++)
        for (int leg = 0; leg < LEGS; leg++)
            handle->signs[place][leg] = job->signs[block.events[place] * LEGS + leg];

    if (is_summed && (job->drawn_helicity || job->drawn_color)) {
        TRY(sum_and_draw(handle, job, &block));
    } else if (job->values || !job->drawn_color) {
        const Program *program =
            choose(is_summed ? block.flavor->summed : block.flavor->given, block.count);
        double *values = handle->values;
        TRY(enter(handle, program, &block, 0, block.count, is_summed, 1, 1, &values));
    }
    if (job->values) TRY(write_values(handle, job, &block));
    for (size_t place = 0; job->drawn_helicity && place < block.count; place++)
        job->drawn_helicity[block.events[place]] = handle->helicities[place];
    if (job->drawn_color) TRY(draw_flows(handle, job, &block));
    handle->queues[flavor].count = 0;
    return UMAMI_SUCCESS;
}

static UmamiStatus run_events(Handle *handle, const Job *job) {
    TRY(check_events(handle, job));
    if (!job->flavor) {
        Queue *queue = &handle->queues[job->common_flavor];
        for (size_t first = job->first; first < job->end; first += BLOCK) {
            size_t count = queue->count = job->end - first < BLOCK ? job->end - first : BLOCK;
            for (size_t place = 0; place < count; place++) queue->events[place] = first + place;
            TRY(run_queue(handle, job, job->common_flavor));
        }
        return UMAMI_SUCCESS;
    }
    for (size_t event = job->first; event < job->end; event++) {
        Queue *queue = &handle->queues[job->flavor[event]];
        queue->events[queue->count++] = event;
        if (queue->count == BLOCK) TRY(run_queue(handle, job, job->flavor[event]));
    }
    for (int flavor = 0; flavor < FLAVORS; flavor++)
        if (handle->queues[flavor].count) TRY(run_queue(handle, job, flavor));
    return UMAMI_SUCCESS;
}

UmamiStatus run_job(Handle *handle, const Job *job) {
    FloatState state;
    set_aside(&state);
    UmamiStatus status = run_events(handle, job);
    restore(&state);
    for (int flavor = 0; status != UMAMI_SUCCESS && flavor < FLAVORS; flavor++)
        handle->queues[flavor].count = 0;
    return status;
}
