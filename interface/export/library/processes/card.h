/* What is kept of a parameter card while it is read. */

#ifndef CARD_H
#define CARD_H

#include "processes.h"

typedef enum { INVERSE_ALPHA, FERMI_CONSTANT, Z_MASS, W_MASS, Z_WIDTH, W_WIDTH, INPUTS } Input;

typedef struct {
    const char *path;
    bool has_input[INPUTS];
    double inputs[INPUTS];
} Card;

/* electroweak.c */
UmamiStatus check_electroweak(const Card *card) __attribute__((visibility("hidden")));

#endif
