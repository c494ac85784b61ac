/* Keeping messages, printing them on request, and counting refused events. */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "handle.h"

static _Thread_local char without_handle[MESSAGE_SIZE];

const char *colorsum_message(UmamiHandle handle) {
    return is_own(handle) ? ((Handle *)handle)->message : without_handle;
}

static bool is_logging(void) {
    const char *setting = getenv("COLORSUM_LOG");
    return setting && *setting && strcmp(setting, "0");
}

UmamiStatus fail(Handle *handle, UmamiStatus status, const char *format, ...) {
    char *message = handle ? handle->message : without_handle;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, MESSAGE_SIZE, format, arguments);
    va_end(arguments);
    if (is_logging()) fprintf(stderr, LIBRARY ": %s\n", message);
    return status;
}

void warn(Handle *handle, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(handle->message, MESSAGE_SIZE, format, arguments);
    va_end(arguments);
    fprintf(stderr, LIBRARY ": warning: %s\n", handle->message);
}

UmamiStatus fail_at(Handle *handle, size_t event, const char *format, ...) {
    char cause[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (event == NO_EVENT) return fail(handle, UMAMI_ERROR, "%s", cause);
    return fail(handle, UMAMI_ERROR, "event %zu: %s", event, cause);
}

UmamiStatus refuse(Handle *handle, size_t event) {
    handle->refused_count++;
    if (handle->refused_in_call == NO_EVENT || event > handle->refused_in_call) {
        handle->refused_in_call = event;
        strcpy(handle->refusal, handle->message);
    }
    return handle->skips_refused ? UMAMI_SUCCESS : UMAMI_ERROR;
}
