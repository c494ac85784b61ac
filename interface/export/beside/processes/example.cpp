// A complete event of the first process, through UMAMI: its weight, helicities and color tags.
//
// c++ example.cpp -L. -lcolorsum -Wl,-rpath,'$ORIGIN' -o example

#include <cmath>
#include <cstdio>
#include <random>
#include <vector>

#include "colorsum.h"

int main() {
    int legs;
    umami_get_meta(UMAMI_META_PARTICLE_COUNT, &legs);
    std::vector<double> masses(legs), momenta(4 * legs);
    umami_get_meta(UMAMI_META_MASSES, masses.data());

    // The outgoing legs form a star, in a plane that is tilted against the beams.
    const size_t count = 1, stride = 1, offset = 0, event = 0;
    auto p = [&](int leg, int component) -> double & {
        return momenta[event + stride * (leg + legs * component)];
    };
    double energy = 0;
    const double size = legs > 3 ? 1 : 0; // a lone boson is at rest
    for (int leg = 2; leg < legs; leg++) {
        double angle = 2 * std::acos(-1) * (leg - 2) / (legs - 2);
        energy += p(leg, 0) = std::hypot(100 * size, masses[leg]);
        p(leg, 1) = 80 * size * std::cos(angle);
        p(leg, 2) = 100 * size * std::sin(angle);
        p(leg, 3) = 60 * size * std::cos(angle);
    }
    p(0, 0) = p(0, 3) = p(1, 0) = energy / 2;
    p(1, 3) = -energy / 2;

    std::mt19937 generator(1);
    std::uniform_real_distribution<double> uniform;
    double for_helicity = uniform(generator), for_color = uniform(generator), value;
    int helicity, color;
    const UmamiInputKey input_keys[] = {UMAMI_IN_MOMENTA, UMAMI_IN_RANDOM_HELICITY,
                                        UMAMI_IN_RANDOM_COLOR};
    const UmamiOutputKey output_keys[] = {UMAMI_OUT_MATRIX_ELEMENT, UMAMI_OUT_HELICITY_INDEX,
                                          UMAMI_OUT_COLOR_INDEX};
    const void *inputs[] = {momenta.data(), &for_helicity, &for_color};
    void *outputs[] = {&value, &helicity, &color};

    UmamiHandle handle;
    if (umami_initialize(&handle, "") != UMAMI_SUCCESS ||
        umami_matrix_element(handle, count, stride, offset, 3, input_keys, inputs, 3, output_keys,
                             outputs) != UMAMI_SUCCESS) {
        std::fprintf(stderr, "%s\n", colorsum_message(handle));
        return 1;
    }
    umami_free(handle);

    std::vector<int> codes(legs), helicities(legs), colors(legs), anticolors(legs);
    colorsum_process(0, codes.data());
    colorsum_helicities(helicity, helicities.data());
    colorsum_color_flow(0, color, colors.data(), anticolors.data());
    std::printf("flavor 0: %.14e\n", value);
    for (int leg = 0; leg < legs; leg++)
        std::printf("%3d %4d %4d %+d\n", codes[leg], colors[leg], anticolors[leg], helicities[leg]);
}
