/* What an export puts into a library. contents.py writes layout.h and contents.c. */

#ifndef CONTENTS_H
#define CONTENTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "layout.h"

#define HELICITIES (1 << LEGS)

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
    size_t results;             /* per event: terms of the sum, or parts of amplitudes */
    size_t block;               /* events per call, if all results are kept */
    bool parke_taylor;          /* whether term 0 stands for all Parke-Taylor amplitudes */
    const uint16_t *helicities; /* by term; each also stands for its mirror image */
    const WorkWord *work;
    size_t work_words, work_bytes, fault_offset;
} Program;

/* Entry n serves n + 1 events, and the last one any larger number. */
typedef const Program *Programs[WIDTH];

typedef struct {
    int codes[LEGS];
    double divisor;
    Programs summed, given, amplitudes;
    int flows;
    const uint32_t *places; /* by flow, among the amplitudes */
    const int8_t *frames;   /* [frame][LEGS], with ANY_GLUON for the permuted gluons */
    int gluon_count, gluons[LEGS];
} Flavor;

/* Instructions that the kernels use, and where CPUID reports them. */
typedef struct {
    const char *name;
    unsigned leaf, word, bit, saved_state;
} Feature;

extern const char arrays[];
extern const Flavor flavors[FLAVORS];
extern const double leg_masses[LEGS];
extern const Feature features[]; /* ends with an empty one */

/* `evaluate` of evaluate/entry.py. */
int64_t ENTRY(const int64_t *plan, const int64_t *work, const Points *points, int64_t first_chunk,
              int64_t end_chunk, int64_t first_step, int64_t end_step);

#pragma GCC visibility pop

#endif
