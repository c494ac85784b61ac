/* Exact color sums of tree-level QCD, for C and C++. Written by colorsum export.

   The first part is UMAMI, the matrix-element interface of MadGraph 7. To use its own umami.h as
   well, include that first. This header serves any library of its name.

   All indices count from 0. A function returns UMAMI_SUCCESS, or else leaves a message. */

#ifndef COLORSUM_H
#define COLORSUM_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#if !defined UMAMI_HEADER && !defined COLORSUM_KEYS
#define COLORSUM_KEYS

typedef enum {
    UMAMI_SUCCESS = 0,
    UMAMI_ERROR = 1,
    UMAMI_ERROR_NOT_IMPLEMENTED = 2,
    UMAMI_ERROR_UNSUPPORTED_INPUT = 3,
    UMAMI_ERROR_UNSUPPORTED_OUTPUT = 4,
    UMAMI_ERROR_UNINITIALIZED_META = 5,
    UMAMI_ERROR_UNSUPPORTED_META = 6,
    UMAMI_ERROR_MISSING_INPUT = 7,
    UMAMI_ERROR_UNKNOWN_PARAMETER = 8
} UmamiStatus;

typedef enum { UMAMI_DEVICE_CPU = 0 } UmamiDevice;

/* Each gives one int, unless it says otherwise. Keys marked "correlations" need an export with
   --correlations. They are provisional in UMAMI 1.3, and later drafts number them otherwise. */
typedef enum {
    UMAMI_META_DEVICE = 0,
    UMAMI_META_PARTICLE_COUNT = 1,
    UMAMI_META_DIAGRAM_COUNT = 2,  /* always 1 */
    UMAMI_META_HELICITY_COUNT = 3, /* 2^legs, but a W or Z has 3 states and a Higgs 1 */
    UMAMI_META_COLOR_COUNT = 4,    /* the most color flows that a process has */
    UMAMI_META_MASSES = 5,         /* a double for each leg */
    UMAMI_META_SQUARED_ORDER_COUNT = 6,  /* correlations: always 1 */
    UMAMI_META_COLOR_REPRESENTATIONS = 7 /* correlations: 1, 3, -3 or 8 by leg, as outgoing */
} UmamiMetaKey;

/* Arrays with one entry for each event, unless they say otherwise. */
typedef enum {
    UMAMI_IN_MOMENTA = 0,         /* double, at [event + stride * (leg + legs * component)] */
    UMAMI_IN_ALPHA_S = 1,         /* double; by default 0.118 */
    UMAMI_IN_FLAVOR_INDEX = 2,    /* int; by default 0 */
    UMAMI_IN_RANDOM_COLOR = 3,    /* double, from 0 to 1 */
    UMAMI_IN_RANDOM_HELICITY = 4, /* double, from 0 to 1 */
    UMAMI_IN_RANDOM_DIAGRAM = 5,  /* double, from 0 to 1; it has no effect */
    UMAMI_IN_HELICITY_INDEX = 6,  /* int; by default helicities are summed over */
    UMAMI_IN_DIAGRAM_INDEX = 7,   /* int, 0 or -1; it has no effect */
    UMAMI_IN_CHANNEL_INDEX = 8,   /* not supported */
    UMAMI_IN_SPIN_LEGS = 17,      /* correlations: int, at [event + stride * slot]; one of the two
                                     slots has a gluon's leg, and the other -1. This and the next
                                     are refused without UMAMI_OUT_SPIN_CORRELATED. */
    UMAMI_IN_SPIN_VECTORS = 18    /* double, at [event + stride * (slot + 2 * component)] */
} UmamiInputKey;

typedef enum {
    UMAMI_OUT_MATRIX_ELEMENT = 0,    /* double, averaged and with the symmetry factor */
    UMAMI_OUT_DIAGRAM_AMP2 = 1,      /* double, always 1 */
    UMAMI_OUT_COLOR_INDEX = 2,       /* int, drawn by its leading-color share at the helicity */
    UMAMI_OUT_HELICITY_INDEX = 3,    /* int, drawn by its share of the sum, unless it is given */
    UMAMI_OUT_DIAGRAM_INDEX = 4,     /* int, always 0 */
    UMAMI_OUT_SQUARED_ORDERS = 14,   /* correlations: double, the matrix element */
    UMAMI_OUT_COLOR_CORRELATED = 15, /* correlations: double, <Ti . Tj> at [event + stride * pair],
                                        for the pairs (0, 1), (0, 2), ..., (1, 2), ... of those
                                        legs that have color */
    UMAMI_OUT_SPIN_CORRELATED = 16   /* correlations: double, the matrix element with the spin
                                        leg's polarization replaced by its vector */
} UmamiOutputKey;

/* One handle serves one thread at a time. Handles share nothing. */
typedef void *UmamiHandle;

#endif

UmamiStatus umami_get_meta(UmamiMetaKey key, void *result);

/* Each points `keys` at `count` flags, which are indexed by key. */
UmamiStatus umami_supported_inputs(const bool **keys, int *count);
UmamiStatus umami_required_inputs(const bool **keys, int *count);
UmamiStatus umami_supported_outputs(const bool **keys, int *count);

/* `card` is empty, or the path of a parameter card, whose masses and electroweak parameters must be
   the library's. Its block COLORSUM, or one with the library's name, may set parameters, in lines
   of a name and a value. */
UmamiStatus umami_initialize(UmamiHandle *handle, const char *card);
UmamiStatus umami_free(UmamiHandle handle);

/* "alpha_s" and "tolerance" can be set. "nc", masses such as "MT" and electroweak parameters such
   as "mz" are fixed. With "skip_refused" at 1, an event whose point is refused gets zeros, and the
   call goes on. "refused_count" counts such events until it is set to 0. "last_refused" is the
   index of the last one within its call, or -1. */
UmamiStatus umami_set_parameter(UmamiHandle handle, const char *name, double real,
                                double imaginary);
UmamiStatus umami_get_parameter(UmamiHandle handle, const char *name, double *real,
                                double *imaginary);

/* Evaluates `count` events from `offset` on, in arrays that hold `stride` events. Momenta are
   physical (E, px, py, pz), the two incoming legs first. */
UmamiStatus umami_matrix_element(UmamiHandle handle, size_t count, size_t stride, size_t offset,
                                 size_t input_count, const UmamiInputKey *input_keys,
                                 const void *const *inputs, size_t output_count,
                                 const UmamiOutputKey *output_keys, void *const *outputs);

/* The same matrix elements, from momenta[count][legs][4]. `helicities` is [count][legs], each +1
   or -1, or NULL for their sum. A longitudinal W or Z has 0, and so does a Higgs. */
UmamiStatus colorsum_values(UmamiHandle handle, int flavor, size_t count, const double *momenta,
                            const int *helicities, double alpha_s, double *values);

/* With --correlations: <Ti . Tj> as values[count][legs][legs], averaged as the matrix element. */
UmamiStatus colorsum_color_correlated(UmamiHandle handle, int flavor, size_t count,
                                      const double *momenta, const int *helicities, double alpha_s,
                                      double *values);

/* Their row `leg` as values[count][legs], with that gluon's polarization replaced by
   vectors[count][4], which are transverse to its momentum. Its helicity is ignored. */
UmamiStatus colorsum_spin_correlated(UmamiHandle handle, int flavor, size_t count,
                                     const double *momenta, int leg, const double *vectors,
                                     const int *helicities, double alpha_s, double *values);

/* One entry of that matrix, as values[count], for about the cost of colorsum_values. */
UmamiStatus colorsum_pair_correlated(UmamiHandle handle, int flavor, size_t count,
                                     const double *momenta, int leg, int spectator,
                                     const int *helicities, double alpha_s, double *values);

/* Re <M^mu| T_leg . T_spectator |M^nu> as values[count][4][4], with the index of the gluon or photon
   `leg` left open. A `spectator` of -1 means no charges. The tensor has no time components, and is
   transverse to the leg's momentum. The leg's helicity is ignored. */
UmamiStatus colorsum_spin_tensor(UmamiHandle handle, int flavor, size_t count,
                                 const double *momenta, int leg, int spectator,
                                 const int *helicities, double alpha_s, double *values);

/* With --tensors, the flavor index selects a file, and there are no matrix elements. This gives
   a* G a for each of amplitudes[count][tensors][2]: real and imaginary parts, in its order. */
UmamiStatus colorsum_color_sum(UmamiHandle handle, int flavor, size_t count,
                               const double *amplitudes, double *values);
UmamiStatus colorsum_tensor_count(int flavor, int *count);

/* a* G b, as values[count][2], for two such arrays of amplitudes. */
UmamiStatus colorsum_interference(UmamiHandle handle, int flavor, size_t count, const double *a,
                                  const double *b, double *values);

/* The cause of the last error on a handle. With NULL, that of this thread's last error without
   one, as in umami_initialize. The text stays until the next such error, or umami_free. With
   COLORSUM_LOG=1 in the environment, each is also printed to standard error. */
const char *colorsum_message(UmamiHandle handle);

int colorsum_flavor_count(void);

/* The flavor index of PDG codes, one for each leg, or else -1 and an error. With `legs` at NULL
   their order must be the library's. Otherwise the outgoing ones may have any order, and legs[i]
   becomes the caller's leg whose momentum must stand at leg i. */
UmamiStatus colorsum_find_flavor(const int *codes, int *flavor, int *legs);

/* What an index stands for, with one int for each leg: PDG codes, physical helicities, and the
   color tags of a Les Houches event, which are 0 where a leg has none. */
UmamiStatus colorsum_process(int flavor, int *codes);
UmamiStatus colorsum_helicities(int index, int *helicities);
UmamiStatus colorsum_color_flow(int flavor, int index, int *colors, int *anticolors);

#ifdef __cplusplus
}
#endif

#endif
