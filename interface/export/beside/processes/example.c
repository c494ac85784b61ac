/* The matrix element of each process at one point.

   cc example.c -L. -lcolorsum -lm -Wl,-rpath,'$ORIGIN' -o example */

#include <math.h>
#include <stdio.h>

#include "colorsum.h"

enum { MOST_LEGS = 13 };

int main(void) {
    int legs;
    double masses[MOST_LEGS], p[MOST_LEGS][4] = {{0}}, energy = 0, value;
    umami_get_meta(UMAMI_META_PARTICLE_COUNT, &legs);
    umami_get_meta(UMAMI_META_MASSES, masses);

    /* The outgoing legs form a star, in a plane that is tilted against the beams. */
    const double size = legs > 3 ? 1 : 0; /* a lone boson is at rest */
    for (int leg = 2; leg < legs; leg++) {
        double angle = 2 * acos(-1) * (leg - 2) / (legs - 2);
        energy += p[leg][0] = hypot(100 * size, masses[leg]);
        p[leg][1] = 80 * size * cos(angle);
        p[leg][2] = 100 * size * sin(angle);
        p[leg][3] = 60 * size * cos(angle);
    }
    p[0][0] = p[0][3] = p[1][0] = energy / 2;
    p[1][3] = -energy / 2;

    UmamiHandle handle;
    UmamiStatus status = umami_initialize(&handle, "");
    for (int flavor = 0; status == UMAMI_SUCCESS && flavor < colorsum_flavor_count(); flavor++) {
        status = colorsum_values(handle, flavor, 1, &p[0][0], NULL, 0.118, &value);
        if (status == UMAMI_SUCCESS) printf("flavor %d: %.14e\n", flavor, value);
    }
    if (status != UMAMI_SUCCESS) fprintf(stderr, "%s\n", colorsum_message(handle));
    umami_free(handle);
    return status;
}
