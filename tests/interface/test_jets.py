from itertools import product

import pytest

import colorsum

PARTONS = ["g", "d", "d~", "u", "u~"]


def is_accepted(text):
    legs = text.split()
    beams, final = legs[:2], legs[3:]
    return all(
        beams.count(q) + final.count(f"{q}~") == beams.count(f"{q}~") + final.count(q) for q in "du"
    )


def unordered(text):
    legs = text.split()
    return *legs[:2], *sorted(legs[3:])


@pytest.mark.parametrize("jets", [2, 3, 4])
def test_subprocesses_are_all_assignments_up_to_the_order_of_the_jets(jets):
    every = (" ".join([*legs[:2], ">", *legs[2:]]) for legs in product(PARTONS, repeat=2 + jets))
    expected = {unordered(text) for text in every if is_accepted(text)}
    found = colorsum.subprocesses(f"p p > {jets}j", flavors=2)
    assert sorted(map(unordered, found)) == sorted(expected)


def test_five_flavors_give_276_three_jet_subprocesses():
    found = colorsum.subprocesses("p p > 3j")
    assert (len(found), found[0]) == (276, "g g > g g g")
    assert {"u g > u g g", "g u > u g g", "b b~ > c c~ g"} < set(found)
    for spelling in ("pp -> jjj", "p p~ > j j j", "P pbar > 3 jets"):
        assert colorsum.subprocesses(spelling) == found


def test_named_legs_keep_their_places():
    assert colorsum.subprocesses("g p > t j t~", 1) == [
        "g g > t g t~",
        "g d > t d t~",
        "g d~ > t d~ t~",
    ]
    assert colorsum.subprocesses("u g > u 2g") == ["u g > u g g"]
    assert colorsum.subprocesses("p p > 11j", flavors=0) == ["g g >" + " g" * 11]


@pytest.mark.parametrize(
    ("text", "flavors", "cause"),
    [
        ("p p > j", 5, "has 3 legs"),
        ("p p > 10j", 5, "has 12 legs"),
        ("p > 3j", 5, "1 incoming"),
        ("p p > t j", 5, "conserves quark flavor"),
        ("p p > 2j", 6, "from 0 to 5"),
        ("p p > 2j", 2.0, "from 0 to 5"),
        ("p p > w+ z j", 5, "both a W boson and a Z boson"),
        ("0 0 21 21", 5, "particle 0"),
        ("p p j j", 5, "a process is"),
    ],
)
def test_bad_requests_name_their_cause(text, flavors, cause):
    with pytest.raises(ValueError, match=cause):
        colorsum.subprocesses(text, flavors)


def test_an_evaluator_points_to_subprocesses():
    with pytest.raises(ValueError, match=r"colorsum\.subprocesses"):
        colorsum.Evaluator("p p > j j")


def test_groups_of_leptons_stand_for_those_that_conserve_flavor():
    def listed(*processes):
        return [each for process in processes for each in colorsum.subprocesses(process, 2)]

    assert listed("p p > l+ l- j") == listed("p p > e+ e- j", "p p > mu+ mu- j")
    assert listed("pp>l-vl~") == listed("p p > e- ve~", "p p > mu- vm~")
    assert listed("u u~ > vl vl~") == [f"u u~ > {v} {v}~" for v in ("ve", "vm", "vt")]
    assert listed("l+l->u u~") == ["e+ e- > u u~", "mu+ mu- > u u~"]


def test_mixing_adds_the_subprocesses_of_its_elements():
    unmixed = colorsum.subprocesses("p p > w+ j j")
    mixed = colorsum.subprocesses("p p > w+ j j", electroweak={"vus": 0.2})
    assert set(unmixed) < set(mixed)
    assert {"u s~ > w+ g g", "u s > w+ s s"} < set(mixed)
    assert not {"c d~ > w+ g g", "u b~ > w+ g g"} & set(mixed)
    assert colorsum.subprocesses("p p > w+", electroweak={"vud": 0}) == ["s~ c > w+", "c s~ > w+"]


def test_a_higgs_needs_a_gluon_to_couple_to():
    assert colorsum.subprocesses("p p > h") == ["g g > h"]
    assert sorted(colorsum.subprocesses("p p > h j", 1)) == sorted(
        f"{a} {b} > h {c}"
        for a, b, c in map(
            str.split, ["g g g", "g d d", "d g d", "g d~ d~", "d~ g d~", "d d~ g", "d~ d g"]
        )
    )
