/* What an export puts into any library. images.py writes layout.h and contents.c. */

#ifndef CONTENTS_H
#define CONTENTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "layout.h"

#pragma GCC visibility push(hidden)

/* A word of a workspace's image: a number, or the offset of an array in its memory. */
typedef struct {
    int64_t value;
    bool is_offset;
} WorkWord;

typedef struct {
    const int64_t *plan;
    int64_t steps;
    size_t rows, chunk_rows;    /* of one event, and of one chunk */
    const WorkWord *work;
    size_t work_words, work_bytes, fault_offset;
    int workspace; /* among those of a handle */
    /* The rest is for processes only. */
    size_t results;             /* per event: terms of the sum, or parts of amplitudes */
    size_t most_events;         /* of one call, if all results are kept */
    bool parke_taylor;          /* whether term 0 stands for all Parke-Taylor amplitudes */
    const uint16_t *helicities; /* by term; parity may let each stand for its parity partner too */
} Program;

/* Entry n serves n + 1 events, and the last one any larger number. */
typedef const Program *Programs[WIDTH];

/* Instructions that the kernels use, and where CPUID reports them. */
typedef struct {
    const char *name;
    unsigned leaf, word, bit, saved_state;
} Feature;

extern const char arrays[];
extern const Feature features[]; /* ends with an empty one */

/* `evaluate` of evaluate/entry.py. */
int64_t ENTRY(const int64_t *plan, const int64_t *work, const Points *points, int64_t first_chunk,
              int64_t end_chunk, int64_t first_step, int64_t end_step);

#pragma GCC visibility pop

#endif
