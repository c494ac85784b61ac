/* The calls that take events of one flavor, each with its numbers in a row. */

#include "jobs.h"

static UmamiStatus run_rows(Handle *handle, int flavor, size_t count, const double *momenta,
                            const int *helicities, double alpha_s, Job *job) {
    TRY(check_index(handle, NO_EVENT, "flavor", flavor, FLAVORS));
    TRY(check_alpha_s(handle, NO_EVENT, alpha_s));
    job->end = count;
    job->momenta = momenta;
    job->signs = helicities;
    job->common_alpha_s = alpha_s;
    job->common_flavor = flavor;
    if (job->pair_correlated || job->spin_tensor) TRY(check_pair(handle, job));
    return run_job(handle, job);
}

#define REQUIRE_ARRAY(array)                                                                       \
    if (count) REQUIRE(handle, array)

#define REQUIRE_CORRELATIONS()                                                                     \
    if (!HAS_CORRELATIONS)                                                                         \
    return fail(handle, UMAMI_ERROR_NOT_IMPLEMENTED,                                               \
                LIBRARY " has no correlations; export it with --correlations")

UmamiStatus colorsum_values(UmamiHandle handle, int flavor, size_t count, const double *momenta,
                            const int *helicities, double alpha_s, double *values) {
    REQUIRE_HANDLE(handle);
    REQUIRE_ARRAY(momenta);
    REQUIRE_ARRAY(values);
    Job job = {.values = values};
    return run_rows(handle, flavor, count, momenta, helicities, alpha_s, &job);
}

UmamiStatus colorsum_color_correlated(UmamiHandle handle, int flavor, size_t count,
                                      const double *momenta, const int *helicities, double alpha_s,
                                      double *values) {
    REQUIRE_HANDLE(handle);
    REQUIRE_CORRELATIONS();
    REQUIRE_ARRAY(momenta);
    REQUIRE_ARRAY(values);
    Job job = {.color_correlated = values};
    return run_rows(handle, flavor, count, momenta, helicities, alpha_s, &job);
}

UmamiStatus colorsum_spin_correlated(UmamiHandle handle, int flavor, size_t count,
                                     const double *momenta, int leg, const double *vectors,
                                     const int *helicities, double alpha_s, double *values) {
    REQUIRE_HANDLE(handle);
    REQUIRE_CORRELATIONS();
    REQUIRE_ARRAY(momenta);
    REQUIRE_ARRAY(vectors);
    REQUIRE_ARRAY(values);
    Job job = {.spin_correlated = values, .common_leg = leg, .spin_vectors = vectors};
    return run_rows(handle, flavor, count, momenta, helicities, alpha_s, &job);
}

UmamiStatus colorsum_pair_correlated(UmamiHandle handle, int flavor, size_t count,
                                     const double *momenta, int leg, int spectator,
                                     const int *helicities, double alpha_s, double *values) {
    REQUIRE_HANDLE(handle);
    REQUIRE_CORRELATIONS();
    REQUIRE_ARRAY(momenta);
    REQUIRE_ARRAY(values);
    Job job = {.pair_correlated = values, .common_leg = leg, .spectator = spectator};
    return run_rows(handle, flavor, count, momenta, helicities, alpha_s, &job);
}

UmamiStatus colorsum_spin_tensor(UmamiHandle handle, int flavor, size_t count,
                                 const double *momenta, int leg, int spectator,
                                 const int *helicities, double alpha_s, double *values) {
    REQUIRE_HANDLE(handle);
    REQUIRE_CORRELATIONS();
    REQUIRE_ARRAY(momenta);
    REQUIRE_ARRAY(values);
    Job job = {.spin_tensor = values, .common_leg = leg, .spectator = spectator};
    return run_rows(handle, flavor, count, momenta, helicities, alpha_s, &job);
}
