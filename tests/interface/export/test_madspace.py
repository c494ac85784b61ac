"""MadSpace, the phase-space library of MadGraph 7, as a real caller."""

from math import log, pi, sqrt

import numpy as np
import pytest

madspace = pytest.importorskip("madspace")
ME = madspace.MatrixElement

ALPHA_S, ENERGY, POINTS = 0.118, 1000.0, 1_000_000


def loaded(library, inputs=(), outputs=()):
    api = madspace.default_context().load_matrix_element(str(library.path), "")
    assert (api.particle_count(), api.helicity_count()) == library.helicities.shape[::-1]
    return ME(api, [ME.momenta_in, *inputs], [ME.matrix_element_out, *outputs])


def assert_cross_section(library, expected, cuts=None):
    mapping = madspace.PhaseSpaceMapping(
        library.index["masses"], ENERGY, leptonic=True, invariant_power=0, cuts=cuts
    )
    random = np.random.default_rng(1).random((POINTS, mapping.random_dim()))
    momenta, _, _, weights = mapping.map_forward([random])
    terms, passed = np.zeros(POINTS), weights > 0
    terms[passed] = weights[passed] * loaded(library)(momenta[passed]) / (2 * ENERGY**2)
    error = terms.std() / sqrt(POINTS)
    assert error < 0.005 * expected
    assert abs(terms.mean() - expected) < 3 * error


def test_two_gluons_above_a_cut_have_the_analytic_cross_section(four):
    """The integral over cos(theta) of 9/2 (3 - tu/s² - su/t² - st/u²), halved."""
    cut = 100.0
    c = sqrt(1 - (2 * cut / ENERGY) ** 2)
    integral = 11 * c / 2 + c**3 / 6 + 16 * c / (1 - c**2) - 4 * log((1 + c) / (1 - c))
    pt = madspace.Observable([21] * 4, madspace.Observable.obs_pt, [[21]])
    cuts = madspace.Cuts([madspace.CutItem(pt, min=cut)])
    assert_cross_section(four, 9 * pi * ALPHA_S**2 / (8 * ENERGY**2) * integral, cuts)


def test_a_top_pair_has_the_analytic_cross_section(exported):
    """Combridge's formula."""
    rho = (2 * 172.5 / ENERGY) ** 2
    beta = sqrt(1 - rho)
    shape = (1 + rho + rho**2 / 16) * log((1 + beta) / (1 - beta)) - beta * (28 + 31 * rho) / 16
    assert_cross_section(exported("top_pair"), pi * ALPHA_S**2 / (3 * ENERGY**2) * shape)


def test_every_input_and_output_passes_through(exported):
    library, random = exported("tops"), np.random.default_rng(1)
    p, flavors = library.points(3000), random.integers(2, size=3000, dtype=np.int32)
    alpha_s, for_helicity, for_color = random.uniform(0.05, 1, (3, 3000))
    inputs = ME.alpha_s_in, ME.flavor_in, ME.random_helicity_in, ME.random_color_in
    call = loaded(library, inputs, [ME.helicity_index_out, ME.color_index_out])
    values, helicities, colors = call(p, alpha_s, flavors, for_helicity, for_color)
    library.assert_values(values, p, flavors, None, alpha_s)
    with library.open() as handle:
        given = {"flavor": flavors, "random_helicity": for_helicity, "random_color": for_color}
        assert (
            np.array([helicities, colors]) == handle.call(p, "helicity", "color", **given)
        ).all()
    values = loaded(library, [ME.flavor_in, ME.helicity_in])(p, flavors, helicities)
    library.assert_values(values, p, flavors, helicities)
