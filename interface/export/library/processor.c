/* Whether this processor can run the kernels. */

#include "handle.h"

#ifdef __x86_64__
#include <cpuid.h>

static bool is_reported(unsigned leaf, unsigned word, unsigned bit) {
    unsigned words[4];
    if (__get_cpuid_max(leaf & 0x80000000, NULL) < leaf) return false;
    __cpuid_count(leaf, 0, words[0], words[1], words[2], words[3]);
    return words[word] >> bit & 1;
}

/* Which registers the operating system keeps when it switches tasks. */
static unsigned saved_state(void) {
    const unsigned ecx = 2, osxsave = 27;
    unsigned low = 0, high;
    if (is_reported(1, ecx, osxsave)) __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}

const char *missing_feature(void) {
    unsigned saved = saved_state();
    for (const Feature *each = features; each->name; each++)
        if (!is_reported(each->leaf, each->word, each->bit) || each->saved_state & ~saved)
            return each->name;
    return NULL;
}
#else
const char *missing_feature(void) { return NULL; }
#endif
