"""Signs of other parameters than those used are read, or warned of."""

import numpy as np
import pytest
from event_samples import events_of, lhe_text, saved
from reweighted_samples import CASES, expected_of, reweighted

from colorsum import Evaluator, evaluate_file

CARD = """<slha>
Block mass
   23 90.0 # MZ
   24 79.0
Block sminputs
   1 132.507
   2 1.2e-05
   3 0.118
DECAY 23 2.0
DECAY 24 1.5
{}
</slha>
"""
MW = np.sqrt(90**2 / 2 + np.sqrt(90**4 / 4 - np.pi / 132.507 * 90**2 / (np.sqrt(2) * 1.2e-5)))
IN_CARD = {"mz": 90.0, "wz": 2.0, "mw": MW, "ww": 1.5}
EVENTS = [*events_of((2, 21, -11, 11, 2), 1), *events_of((2, -1, -13, 14, 21), 1)]


def assert_uses(parameters, path, **options):
    expected = [Evaluator(e.codes, electroweak=parameters).squared(e.momenta) for e in EVENTS]
    np.testing.assert_allclose(evaluate_file(path, **options).values, expected, rtol=1e-12)


def with_card(folder, card, encoding="utf-8"):
    return saved(folder, lhe_text(EVENTS, header=card).encode(encoding))


def test_the_mixing_angle_of_the_external_scheme(tmp_path):
    path = with_card(tmp_path, CARD.format("Block SMINPUTS\n 4 0.25"))
    assert_uses(IN_CARD | {"mw": 79.0, "sin2": 0.25}, path)


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_no_break_space_is_a_space(encoding, tmp_path):
    card = CARD.format("").replace(" ", "\N{NO-BREAK SPACE}")
    assert_uses(IN_CARD, with_card(tmp_path, card, encoding))


@pytest.mark.parametrize(
    "harmless",
    [
        "Block mass\n 25 125\nDECAY 6 1.5\n 23 70.0",
        "Block sminputs\nDECAY 25 Auto\n 1 2 5 -5\n 1 100",
        "Block QNUMBERS 9000006 # h1\n 1 0\nBlock loop\n 1 91.188",
        "Block MASS Q= 91\n 12 0\n 22 0.0\n 9000006 120\nBlock yukawa\n 15 1.777",
    ],
)
def test_harmless_entries_and_branchings(harmless, tmp_path):
    assert_uses(IN_CARD, with_card(tmp_path, CARD.format(harmless)))


@pytest.mark.parametrize(
    ("block", "entry"),
    [
        ("sminputs", "5 4.2"),
        ("mass", "23=91.0"),
        ("mass", "23"),
        ("mass", "2x 91.0"),
        ("mass", "12 0.1"),
        ("mass", "15 heavy"),
        ("ckmblock", "1 1 0.974"),
        ("newphysics", "1 0.0"),
        ("mass", "DECAY 23"),
        ("mass", "DECAY"),
    ],
)
def test_an_unknown_entry_is_quoted(block, entry, tmp_path):
    card = CARD.format(f"Block {block}\n {entry}")
    with pytest.warns(UserWarning, match=f"line 14, '{entry}', is an entry that") as caught:
        assert_uses(IN_CARD, with_card(tmp_path, card))
    assert len(caught) == 1
    assert evaluate_file(saved(tmp_path, lhe_text(events_of(4, 1), header=card))).values > 0


def test_a_missing_entry_is_named(tmp_path):
    path = with_card(tmp_path, CARD.format("").replace("DECAY 24 1.5", ""))
    with pytest.warns(UserWarning, match="card does not give ww; --electroweak"):
        evaluate_file(path)
    assert_uses(IN_CARD, path, electroweak={"ww": 1.5})


def test_a_generator_whose_parameters_are_not_read(tmp_path):
    path, (_, values, rtol) = CASES / "powheg-parameters.lhe", expected_of("powheg-parameters.lhe")
    message = r"'POWHEG' are not read.*alpha = 0\.00781653 \(AQEDUP\).*--electroweak"
    with pytest.warns(UserWarning, match=f"values .*{message}") as caught:
        evaluate_file(path)
    assert len(caught) == 1
    with pytest.warns(UserWarning, match=f"factors .*{message}"):
        reweighted(tmp_path, path.read_text(), leading_color="textbook")
    given = {"alpha": 0.00781653, "mz": 91.1535, "sin2": 0.23155}
    with pytest.warns(UserWarning, match="so wz stays at the default; --electroweak"):
        evaluate_file(path, electroweak=given)
    found = evaluate_file(path, electroweak=given | {"wz": 2.4943})
    np.testing.assert_allclose(found.values, values, rtol)


@pytest.mark.parametrize("card", ["", CARD.format("")])
def test_the_events_own_alpha(card, tmp_path):
    def with_alpha(alpha):
        return saved(tmp_path, lhe_text(EVENTS, header=card).replace("7.5E-03", alpha))

    for alpha in "7.546771e-03", "0.00755", "-1", "0":
        assert_uses(IN_CARD if card else None, with_alpha(alpha))
    for alpha in "0.0078125", "0.00756":
        with pytest.warns(UserWarning, match=f"alpha = {alpha} .*0.007546771 was used"):
            evaluate_file(with_alpha(alpha))
    assert evaluate_file(with_alpha("0.0078125"), electroweak={"alpha": 0.007}).values.all()
