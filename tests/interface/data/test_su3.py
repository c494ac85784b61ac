"""Looking up blocks and tensors in a store."""

import pickle

import numpy as np
import pytest
import sympy

from colorsum.data.su3 import clebsch_gordan, exchange, exchange_blocks
from colorsum.precompute.su3.sections import build_section, section_names
from colorsum.tables.cache import TableCache
from colorsum.tables.file import write_tables
from colorsum.tables.section import TableError
from colorsum.tables.store import TableStore


def store_with(path, names):
    write_tables(path, map(build_section, names), {})
    return TableStore.open(path)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    names = ["su3/exchange/2", *section_names(1, tensors=True)[1:]]
    return store_with(tmp_path_factory.mktemp("su3") / "tables.h5", names)


def test_the_published_diagonal_of_the_octet_block(store):
    # From github.com/rikkert-frederix/AllGluonsMultipletFFT.
    published = {
        ((0, 0), 0, 0): "1/8",
        ((1, 1), 0, 0): "-3/10",
        ((1, 1), 0, 1): "-1/2",
        ((1, 1), 1, 0): "-1/2",
        ((1, 1), 1, 1): "1/2",
        ((3, 0), 0, 0): "1/4",
        ((0, 3), 0, 0): "1/4",
        ((2, 2), 0, 0): "7/40",
    }
    block = exchange(store, "8", (1, 1))
    assert (block.left, block.right, block.paths) == ((1, 1), (1, 1), tuple(published))
    assert list(block.exact.diagonal()) == list(map(sympy.Rational, published.values()))
    assert repr(block) == "<ExchangeBlock W(8, 8), 8 x 8>"


def test_exact_blocks_are_symmetric_involutions_in_sympy(store):
    for block in exchange_blocks(store, 2):
        exact = block.exact
        assert isinstance(exact, sympy.Matrix)
        assert exact == exact.T
        assert exact * exact == sympy.eye(len(block.paths))
        np.testing.assert_allclose(np.array(exact, float), block.matrix, rtol=1e-15)


def test_exact_tensors_are_isometries_in_sympy(store):
    tensor = clebsch_gordan(store, "8", "8")
    assert tensor.exact.shape == tensor.array.shape == (2, 8, 8, 8)
    np.testing.assert_allclose(np.array(tensor.exact.tolist(), float), tensor.array, rtol=1e-15)
    both = sympy.Matrix.hstack(*(tensor.exact[i].reshape(64, 8).tomatrix() for i in (0, 1)))
    assert both.T * both == sympy.eye(16)


def test_states_and_weights_label_the_axes(store):
    tensor = clebsch_gordan(store, "10bar", "27")
    assert repr(tensor) == "<ClebschGordan 10bar x 8 -> 27, shape (1, 10, 8, 27)>"
    assert tuple(map(len, tensor.states)) == tensor.shape[1:]
    source, gluon, target = tensor.weights
    _, i, a, j = np.nonzero(tensor.array)
    assert np.array_equal(source[i] + gluon[a], target[j])
    assert tuple(target[0]) == tensor.target == (2, 2)


def test_callers_cannot_alter_the_tables(store):
    block = exchange(store, "8", "8")
    for array in (block.matrix, clebsch_gordan(store, "8", "27").array):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    block.exact[0, 0] = 5
    assert block.exact[0, 0] == sympy.Rational(1, 8)


def test_objects_outlive_their_file_and_pickle(tmp_path):
    store = store_with(tmp_path / "tables.h5", ["su3/exchange/1", "su3/clebsch_gordan/0-0"])
    objects = exchange(store, "1", "10"), clebsch_gordan(store, "1", "8")
    (tmp_path / "tables.h5").unlink()
    block, tensor = pickle.loads(pickle.dumps(objects))
    assert block.exact == sympy.Matrix([[-1]])
    assert tensor.exact[0, 0, 3, 3] == 1


def test_a_deeper_section_serves(store):
    assert len(exchange_blocks(store, 1)) == 13


@pytest.mark.parametrize(
    ("look_up", "arguments", "error", "message"),
    [
        (exchange, ("1", "64"), ValueError, "they lead to 1, 8, 10, 10bar, 27$"),
        (exchange, ("3", "3"), TableError, "with quarks to depth 1.*holds none.*--depth 1 -o"),
        (exchange, (3, 6, (3, 3)), ValueError, "partons 3 and 3 do not lead.*to 1, 8, 10$"),
        (exchange, (3, 3, "88"), ValueError, "partons must be two of"),
        (exchange, (3, 3, (8, 6)), ValueError, 'a parton is "3", "3bar" or "8", not 6'),
        (clebsch_gordan, (3, 6), ValueError, 'contains 3, 6bar, 15. Try parton="3"'),
        (clebsch_gordan, (3, 6, 3), TableError, "3 x 3 are needed.*holds none.*--clebsch-gordan"),
        (exchange, ((10**6, 10**6),) * 2, ValueError, "limited to depth 10"),
        (exchange, ("64", "64"), TableError, "reaches depth 2.*tables build --depth 3 -o FILE"),
        (exchange_blocks, (5,), TableError, "reaches depth 2.*--depth 5"),
        (exchange_blocks, (0,), ValueError, "between 1 and 10"),
        (exchange_blocks, (11,), ValueError, "between 1 and 10"),
        (exchange_blocks, (2.0,), ValueError, "integer"),
        (clebsch_gordan, ("10", "10bar"), ValueError, "it contains 8, 10, 27, 35$"),
        (clebsch_gordan, ((12, 12), (12, 12)), ValueError, "limited to irreps within 11"),
        (
            clebsch_gordan,
            ("64", "27"),
            TableError,
            "1, 8, 10, 10bar, 27;.*--depth 2 --clebsch-gordan",
        ),
    ],
)
def test_refusals_say_what_there_is(store, look_up, arguments, error, message):
    with pytest.raises(error, match=message):
        look_up(store, *arguments)


def test_a_file_without_su3_sections(tmp_path):
    with pytest.raises(TableError, match="holds none"):
        exchange(store_with(tmp_path / "tables.h5", []), "8", "8")


def test_a_store_that_can_build_adds_only_what_is_missing(store, tmp_path):
    requested = []

    def builder(name, _):
        requested.append(name)
        return build_section(name)

    building = TableStore(store.file, TableCache(tmp_path), builder)
    assert len(exchange_blocks(building, 1)) == 13
    assert exchange(building, "64", "125").left == (3, 3)
    assert clebsch_gordan(building, "35", "35").multiplicity == 2
    assert requested == ["su3/exchange/3", "su3/clebsch_gordan/4-1"]
