/* One header and one Fortran module serve every library, so this has their other functions too. */

#include "handle.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

#define LACKING(handle)                                                                            \
    {                                                                                              \
        return fail(is_own(handle) ? handle : NULL, UMAMI_ERROR_NOT_IMPLEMENTED,                   \
                    "%s: " LIBRARY " has only color sums, as it was exported with --tensors",      \
                    __func__);                                                                     \
    }

/* Nothing in a parameter card bears on a color sum. */
UmamiStatus read_card(Handle *handle, const char *path) { return UMAMI_SUCCESS; }

UmamiStatus umami_get_meta(UmamiMetaKey key, void *result) LACKING(NULL)
UmamiStatus umami_supported_inputs(const bool **keys, int *count) LACKING(NULL)
UmamiStatus umami_required_inputs(const bool **keys, int *count) LACKING(NULL)
UmamiStatus umami_supported_outputs(const bool **keys, int *count) LACKING(NULL)
UmamiStatus umami_set_parameter(UmamiHandle handle, const char *name, double real,
                                double imaginary) LACKING(handle)
UmamiStatus umami_get_parameter(UmamiHandle handle, const char *name, double *real,
                                double *imaginary) LACKING(handle)
UmamiStatus umami_matrix_element(UmamiHandle handle, size_t count, size_t stride, size_t offset,
                                 size_t input_count, const UmamiInputKey *input_keys,
                                 const void *const *inputs, size_t output_count,
                                 const UmamiOutputKey *output_keys,
                                 void *const *outputs) LACKING(handle)
UmamiStatus colorsum_values(UmamiHandle handle, int flavor, size_t count, const double *momenta,
                            const int *helicities, double alpha_s, double *values) LACKING(handle)
UmamiStatus colorsum_color_correlated(UmamiHandle handle, int flavor, size_t count,
                                      const double *momenta, const int *helicities, double alpha_s,
                                      double *values) LACKING(handle)
UmamiStatus colorsum_spin_correlated(UmamiHandle handle, int flavor, size_t count,
                                     const double *momenta, int leg, const double *vectors,
                                     const int *helicities, double alpha_s,
                                     double *values) LACKING(handle)
UmamiStatus colorsum_pair_correlated(UmamiHandle handle, int flavor, size_t count,
                                     const double *momenta, int leg, int spectator,
                                     const int *helicities, double alpha_s,
                                     double *values) LACKING(handle)
UmamiStatus colorsum_spin_tensor(UmamiHandle handle, int flavor, size_t count,
                                 const double *momenta, int leg, int spectator,
                                 const int *helicities, double alpha_s,
                                 double *values) LACKING(handle)
UmamiStatus colorsum_find_flavor(const int *codes, int *flavor, int *legs) LACKING(NULL)
UmamiStatus colorsum_process(int flavor, int *codes) LACKING(NULL)
UmamiStatus colorsum_helicities(int index, int *helicities) LACKING(NULL)
UmamiStatus colorsum_color_flow(int flavor, int index, int *colors, int *anticolors) LACKING(NULL)
