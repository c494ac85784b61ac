/* What the files of the C layer share. It marshals, draws and words messages; it has no physics. */

#ifndef HANDLE_H
#define HANDLE_H

#include <math.h>

#include "colorsum.h"
#include "contents.h"

#define LIBRARY "lib" NAME ".so"
#define MESSAGE_SIZE 512
#define NO_EVENT SIZE_MAX

#pragma GCC visibility push(hidden)

typedef struct {
    void *allocation;
    int64_t *image;
    const Fault *fault;
    double *results;
} Workspace;

typedef struct {
    const void *library; /* comes first, so that any library knows another's handle */
    double alpha_s, tolerance;
    bool skips_refused;
    size_t refused_count, last_refused;
    /* The highest refused event of the call in flight, and its cause. */
    size_t refused_in_call;
    char refusal[MESSAGE_SIZE], message[MESSAGE_SIZE];
    /* These are made when they are first needed. */
    Workspace workspaces[PROGRAMS];
    struct Block *block; /* of events or of amplitudes, as the sort of library has it */
} Handle;

/* handle.c */
UmamiStatus make_workspace(Handle *handle, const Program *program);

/* messages.c; without a handle, the message is kept for the calling thread. */
UmamiStatus fail(Handle *handle, UmamiStatus status, const char *format, ...)
    __attribute__((format(printf, 3, 4), cold));
UmamiStatus fail_at(Handle *handle, size_t event, const char *format, ...)
    __attribute__((format(printf, 3, 4), cold));
/* Prints the message too, since the call succeeds and nobody would ask for it. */
void warn(Handle *handle, const char *format, ...) __attribute__((format(printf, 2, 3), cold));
/* Counts an event that has just failed. Returns success if the handle skips such events. */
UmamiStatus refuse(Handle *handle, size_t event);

/* processor.c */
const char *missing_feature(void);

/* processes/card.c, or tensors/no_processes.c */
UmamiStatus read_card(Handle *handle, const char *path);

#pragma GCC visibility pop

#define TRY(call)                                                                                  \
    do {                                                                                           \
        UmamiStatus status = (call);                                                               \
        if (status != UMAMI_SUCCESS) return status;                                                \
    } while (0)

#define REQUIRE(handle, pointer)                                                                   \
    if (!(pointer)) return fail(handle, UMAMI_ERROR, "%s: %s is a null pointer", __func__, #pointer)

static inline bool is_own(const Handle *handle) { return handle && handle->library == arrays; }

#define REQUIRE_HANDLE(handle)                                                                     \
    REQUIRE(NULL, handle);                                                                         \
    if (!is_own(handle))                                                                           \
    return fail(NULL, UMAMI_ERROR, "%s: the handle is not one of " LIBRARY, __func__)

static inline UmamiStatus check_index(Handle *handle, size_t event, const char *name, int index,
                                      int count) {
    if (index >= 0 && index < count) return UMAMI_SUCCESS;
    return fail_at(handle, event, "the %s index is %d; it must lie from 0 to %d", name, index,
                   count - 1);
}

#endif
