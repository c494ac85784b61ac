/* Handles and their workspaces. */

#include <stdlib.h>

#include "handle.h"

#define DEFAULT_ALPHA_S 0.118

int colorsum_flavor_count(void) { return FLAVORS; }

UmamiStatus umami_initialize(UmamiHandle *handle, const char *card) {
    REQUIRE(NULL, handle);
    *handle = NULL;
    const char *missing = missing_feature();
    if (missing)
        return fail(NULL, UMAMI_ERROR,
                    "this processor lacks the %s instructions of " PROCESSOR
                    "; export the library again, with a lower --cpu",
                    missing);
    Handle *made = calloc(1, sizeof *made);
    if (!made)
        return fail(NULL, UMAMI_ERROR, "out of memory: a handle needs %zu bytes", sizeof *made);
    made->library = arrays;
    made->alpha_s = DEFAULT_ALPHA_S;
    made->last_refused = NO_EVENT;
    UmamiStatus status = card && *card ? read_card(made, card) : UMAMI_SUCCESS;
    if (status == UMAMI_SUCCESS)
        *handle = made;
    else
        free(made);
    return status;
}

UmamiStatus umami_free(UmamiHandle handle) {
    REQUIRE_HANDLE(handle);
    Handle *state = handle;
    for (int program = 0; program < PROGRAMS; program++)
        free(state->workspaces[program].allocation);
    free(state->block);
    free(state);
    return UMAMI_SUCCESS;
}

UmamiStatus make_workspace(Handle *handle, const Program *program) {
    Workspace *work = &handle->workspaces[program->workspace];
    size_t words = program->work_words + program->most_events * program->results;
    size_t bytes = ALIGNMENT + program->work_bytes + 8 * words;
    if (!(work->allocation = calloc(bytes, 1)))
        return fail(handle, UMAMI_ERROR, "out of memory: a workspace needs %zu bytes", bytes);
    size_t padding = ALIGNMENT - (uintptr_t)work->allocation % ALIGNMENT;
    char *memory = (char *)work->allocation + padding;
    work->fault = (Fault *)(memory + program->fault_offset);
    work->image = (int64_t *)(memory + program->work_bytes);
    work->results = (double *)(work->image + program->work_words);
    for (size_t word = 0; word < program->work_words; word++) {
        const WorkWord *planned = &program->work[word];
        work->image[word] = planned->value + (planned->is_offset ? (intptr_t)memory : 0);
    }
    return UMAMI_SUCCESS;
}
