/* What is kept of a parameter card while it is read. */

#ifndef CARD_H
#define CARD_H

#include "processes.h"

/* Those of one block follow one another, in the order of their numbers. */
typedef enum {
    INVERSE_ALPHA, FERMI_CONSTANT, STRONG_COUPLING, SINE_SQUARED,
    TOP_MASS, Z_MASS, W_MASS, HIGGS_MASS, Z_WIDTH, W_WIDTH,
    LAMBDA, WOLFENSTEIN_A, RHO, ETA, CABIBBO_ANGLE, BOTTOM_YUKAWA, TOP_YUKAWA,
    INPUTS
} Input;

typedef struct {
    const char *path;
    bool has_input[INPUTS];
    double inputs[INPUTS];
    char unknown[80]; /* the first line that may set a parameter in a way that we do not know */
} Card;

/* electroweak.c */
UmamiStatus check_electroweak(Handle *handle, const Card *card)
    __attribute__((visibility("hidden")));

#endif
