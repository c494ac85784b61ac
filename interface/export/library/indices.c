/* What the indices stand for, for programs that do not read the JSON file. */

#include <string.h>

#include "handle.h"

#define GLUON 21

int colorsum_flavor_count(void) { return FLAVORS; }

UmamiStatus colorsum_process(int flavor, int *codes) {
    TRY(check_index(NULL, NO_EVENT, "flavor", flavor, FLAVORS));
    REQUIRE(NULL, codes);
    memcpy(codes, flavors[flavor].codes, sizeof flavors[flavor].codes);
    return UMAMI_SUCCESS;
}

UmamiStatus colorsum_helicities(int index, int *helicities) {
    TRY(check_index(NULL, NO_EVENT, "helicity", index, HELICITIES));
    REQUIRE(NULL, helicities);
    for (int leg = 0; leg < LEGS; leg++) helicities[leg] = helicity_of(index, leg);
    return UMAMI_SUCCESS;
}

/* Frame after frame, the gluons take their places in lexicographic order. */
static void find_order(const Flavor *flavor, int index, int *order) {
    int left = flavor->gluon_count, gluons[LEGS], orders = 1;
    memcpy(gluons, flavor->gluons, sizeof gluons);
    for (int factor = 2; factor <= left; factor++) orders *= factor;
    const int8_t *frame = flavor->frames + index / orders * LEGS;
    for (int place = 0; place < LEGS; place++) {
        if ((order[place] = frame[place]) != ANY_GLUON) continue;
        index %= orders;
        orders /= left--;
        int *taken = gluons + index / orders;
        order[place] = *taken;
        memmove(taken, taken + 1, (gluons + left - taken) * sizeof *taken);
    }
}

UmamiStatus colorsum_color_flow(int flavor, int index, int *colors, int *anticolors) {
    TRY(check_index(NULL, NO_EVENT, "flavor", flavor, FLAVORS));
    if (!HAS_FLOWS)
        return fail(NULL, UMAMI_ERROR_NOT_IMPLEMENTED, "%d legs have too many color flows", LEGS);
    TRY(check_index(NULL, NO_EVENT, "color", index, flavors[flavor].flows));
    REQUIRE(NULL, colors);
    REQUIRE(NULL, anticolors);
    int order[LEGS], tag = FIRST_TAG;
    find_order(&flavors[flavor], index, order);
    for (int leg = 0; leg < LEGS; leg++) colors[leg] = anticolors[leg] = 0;
    for (int place = 0; place < LEGS; place++) {
        int leg = order[place], next = order[(place + 1) % LEGS], code = flavors[flavor].codes[leg];
        if (code == GLUON || (code > 0) == (leg >= BEAMS))
            (leg < BEAMS ? anticolors : colors)[leg] = (next < BEAMS ? colors : anticolors)[next] =
                tag++;
    }
    return UMAMI_SUCCESS;
}
