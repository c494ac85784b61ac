"""Irrep labels, the fusion graph and exact square roots."""

import subprocess
import sys
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import sympy

from colorsum.precompute.su3.fusion import fusion_graph, irreps_within
from colorsum.precompute.su3.surds import Surd, UnlikeSurdsError
from colorsum.tables.su3.irreps import OCTET, SINGLET, SU3Irrep, irrep_depth, parse_irrep
from colorsum.tables.su3.products import add_gluon
from colorsum.tables.su3.sections import MAX_TENSOR_DEPTH
from colorsum.tables.su3.states import irrep_states, state_weight


@pytest.mark.parametrize(
    ("name", "labels"),
    [("1", (0, 0)), ("8", (1, 1)), ("10", (3, 0)), ("10bar", (0, 3)), ("35bar", (1, 4))],
)
def test_names(name, labels):
    assert parse_irrep(name) == parse_irrep(np.array(labels)) == labels
    assert str(SU3Irrep(*labels)) == name


def test_every_irrep_parses_from_the_way_it_prints():
    for irrep in (SU3Irrep(p, q) for p in range(50) for q in range(p % 7, 50, 7)):
        assert parse_irrep(str(irrep)) == irrep


def test_primes_go_by_casimir():
    names = {"15": (2, 1), "15'": (4, 0), "15bar": (1, 2), "15'bar": (0, 4), "120''": (14, 0)}
    assert {str(SU3Irrep(*labels)): labels for labels in names.values()} == names
    assert parse_irrep(15) == parse_irrep(np.int64(15)) == (2, 1)
    assert parse_irrep("15\N{PRIME}").conjugate == parse_irrep("15bar'") == (0, 4)
    with pytest.raises(ValueError, match=r"no irrep 15''; of that dimension it has 15 and 15'$"):
        parse_irrep("15''")


@pytest.mark.parametrize(
    "label",
    [
        *("9", "0", "", "octet", "9" * 30, "11", "8'"),
        *(None, (1,), (1, 1, 1), (-1, 2), (1.0, 1), 9, 0, -3, 8.0, True, 10**30),
    ],
)
def test_bad_labels(label):
    with pytest.raises(ValueError, match=r"SU\(3\)"):
        parse_irrep(label)


def weights(irrep):
    return [state_weight(irrep, state) for state in irrep_states(irrep)]


@pytest.mark.parametrize("source", irreps_within(4), ids=str)
def test_fusion_conserves_every_weight(source):
    product = Counter((a + c, b + d) for a, b in weights(source) for c, d in weights(OCTET))
    parts = Counter(
        w for target, count in add_gluon(source).items() for w in weights(target) * count
    )
    assert product == parts
    assert product.total() == 8 * source.dimension


@pytest.mark.parametrize("quarks", [False, True])
def test_depth_is_the_distance_in_the_graph(quarks):
    distances = nx.shortest_path_length(fusion_graph(MAX_TENSOR_DEPTH, quarks), SINGLET)
    assert max(distances.values()) == MAX_TENSOR_DEPTH
    assert distances == {irrep: irrep_depth(irrep) for irrep in distances}


def test_closed_walks_count_the_multiplet_basis():
    # Frederix, Hirschi and Sjodahl, "Exact color sums for multi-gluon amplitudes", section 3.
    published = [8, 32, 145, 702, 3598, 19280, 107160, 614000]
    adjacency = nx.to_numpy_array(fusion_graph(6), irreps_within(6), dtype=int)
    assert [np.linalg.matrix_power(adjacency, n)[0, 0] for n in range(4, 12)] == published


def test_surds_agree_with_sympy():
    def exact(surd):
        square = sympy.Rational(surd.numerator, surd.denominator)
        return sympy.sign(square) * sympy.sqrt(abs(square))

    alike = [Surd(0), Surd(2), Surd(-2), Surd(-9, 8), Surd(50, 49), Surd(2 * 10**40, 9)]
    for first in alike:
        assert float(first) == pytest.approx(float(exact(first)), rel=1e-15)
        for second in alike:
            assert exact(first + second) == exact(first) + exact(second)
            assert exact(first - second) == exact(first) - exact(second)
            assert exact(first * second) == exact(first) * exact(second)
    with pytest.raises(UnlikeSurdsError):
        Surd(2) + Surd(3)


def modules_loaded_by(module):
    script = f"import sys, {module}; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(run.stdout.split())


def test_reading_tables_needs_no_computer_algebra():
    assert not {"sympy", "networkx"} & modules_loaded_by("colorsum.data.su3")


def test_the_second_method_loads_nothing_of_the_first():
    package = "colorsum.precompute.su3."
    loaded = modules_loaded_by(package + "reduction")
    modules = {name.removeprefix(package) for name in loaded if name.startswith(package)}
    assert modules == {"reduction", "two_lines", "surds"}
