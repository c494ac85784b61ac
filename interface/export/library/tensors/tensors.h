/* The lists of tensors of a library, as export/tensors.py lays them out. */

#ifndef TENSORS_H
#define TENSORS_H

#include "contents.h"

typedef struct {
    int length;
    const double *sizes; /* roughly each tensor's norm, over the largest */
    Programs programs;
} TensorList;

extern const TensorList lists[FLAVORS] __attribute__((visibility("hidden")));

#endif
