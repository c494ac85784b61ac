/* What the indices stand for, for programs that do not read the JSON file. */

#include <stdio.h>
#include <string.h>

#include "processes.h"

UmamiStatus colorsum_process(int flavor, int *codes) {
    TRY(check_index(NULL, NO_EVENT, "flavor", flavor, FLAVORS));
    REQUIRE(NULL, codes);
    memcpy(codes, flavors[flavor].codes, sizeof flavors[flavor].codes);
    return UMAMI_SUCCESS;
}

/* Whether a flavor has these beams, and these outgoing particles in some order. */
static bool find_legs(const Flavor *flavor, const int *codes, int *legs) {
    bool is_taken[LEGS] = {0};
    for (int leg = 0; leg < LEGS; leg++) {
        int given = leg < BEAMS ? leg : BEAMS, end = leg < BEAMS ? leg + 1 : LEGS;
        while (given < end && (is_taken[given] || codes[given] != flavor->codes[leg])) given++;
        if (given == end) return false;
        is_taken[legs[leg] = given] = true;
    }
    return true;
}

static int flavor_with(const int *codes, bool in_any_order) {
    int legs[LEGS];
    for (int flavor = 0; flavor < FLAVORS; flavor++)
        if (in_any_order ? find_legs(&flavors[flavor], codes, legs)
                         : !memcmp(codes, flavors[flavor].codes, sizeof flavors[flavor].codes))
            return flavor;
    return -1;
}

UmamiStatus colorsum_find_flavor(const int *codes, int *flavor, int *legs) {
    REQUIRE(NULL, codes);
    REQUIRE(NULL, flavor);
    *flavor = flavor_with(codes, false);
    if (*flavor < 0 && legs) *flavor = flavor_with(codes, true);
    if (*flavor >= 0) {
        if (legs) find_legs(&flavors[*flavor], codes, legs);
        return UMAMI_SUCCESS;
    }
    char listed[LEGS * sizeof " -2147483648"], *end = listed;
    for (int leg = 0; leg < LEGS; leg++)
        end += snprintf(end, listed + sizeof listed - end, " %d", codes[leg]);
    return fail(NULL, UMAMI_ERROR, "no process has the PDG codes%s%s", listed,
                flavor_with(codes, true) < 0 ? "" : " in this order; pass legs to get its order");
}

UmamiStatus colorsum_helicities(int index, int *helicities) {
    TRY(check_index(NULL, NO_EVENT, "helicity", index, HELICITIES));
    REQUIRE(NULL, helicities);
    for (int leg = 0; leg < LEGS; leg++) helicities[leg] = helicity_of(index, leg);
    return UMAMI_SUCCESS;
}

/* Frame after frame, the gluons take their places in lexicographic order. */
static void find_order(const Kind *kind, int index, int *order) {
    int left = kind->gluon_count, gluons[LEGS], orders = 1;
    memcpy(gluons, kind->gluons, sizeof gluons);
    for (int factor = 2; factor <= left; factor++) orders *= factor;
    const int8_t *frame = kind->frames + index / orders * kind->parton_count;
    for (int place = 0; place < kind->parton_count; place++) {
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
    const Kind *kind = &kinds[flavors[flavor].kind];
    TRY(check_index(NULL, NO_EVENT, "color", index, kind->flows));
    REQUIRE(NULL, colors);
    REQUIRE(NULL, anticolors);
    int order[LEGS], tag = FIRST_TAG;
    find_order(kind, index, order);
    for (int leg = 0; leg < LEGS; leg++) colors[leg] = anticolors[leg] = 0;
    for (int place = 0; place < kind->parton_count; place++) {
        int leg = order[place], next = order[(place + 1) % kind->parton_count];
        if (representation_of(&flavors[flavor], leg) < 0) continue;
        /* A quark or gluon hands its color to the next leg. A beam has its two tags swapped. */
        int *starts = leg < BEAMS ? anticolors : colors, *ends = next < BEAMS ? colors : anticolors;
        starts[leg] = ends[next] = tag++;
    }
    return UMAMI_SUCCESS;
}
