import pytest
from bosons import MIXING
from exported import export

_MIXING = "--electroweak", ",".join(f"{name}={size}" for name, size in MIXING.items())
LIBRARIES = {
    "four": ["g g > g g", "u u~ > g g", "u d > u d", "u u > u u"],
    "six": ["6", "u~ g > u~ 3g", "u u > u u g g", "u d > u d s s~", "d d > d d g g"],
    "top_pair": ["g g > t t~", "--mass", "t=172.5"],
    "tops": ["g g > t t~ g", "u g > t t~ u", "--mass", "t=172.5", "--correlations"],
    "bosons": [
        *("u u~ > e+ e- g g", "d d~ > e+ e- g g", "s s~ > mu+ mu- g g", "u u~ > ve ve~ g g"),
        *("g u~ > e- u~ e+ g", "e+ e- > u u~ g g", "e- d > e- d g g", "u u > e+ e- u u"),
        *("u d~ > e+ ve g g", "u s > e+ ve d s", "u c > mu+ vm d c", "u d > e+ ve d d"),
        *("u u > e+ ve d u", "e+ d > ve~ u g g", "u g > a u g g", "d g > a d g g", "u g > u 3g"),
        *("--electroweak", "mz=700,wz=50,mw=600,ww=40,alpha=0.01", "--correlations"),
    ],
    "two_jets": ["p p > 2j", "--flavors", "2", "--name", "jets2"],
    "z": ["u u~ > g z g", "g d > d z g", "u d > u z d", "u u > u z u"],
    "w": ["p p > w+", *_MIXING],
    "taus": ["u d > ta+ ta- u d", "--mass", "ta=30"],
    "one_line_taus": ["g u > ta+ ta- u", "d d~ > ta+ ta- g", "--mass", "ta=30"],
    "photons": ["u u~ > a a g", "g d > a a d", "u s~ > e+ ve g", "u d~ > e+ ve g", *_MIXING],
    "higgs": ["g g > h g g", "g u > h u g", "u u > h u u", "--correlations"],
    "tth": ["g g > t t~ h", "--electroweak", "ymt=160"],
}


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    """The library of a name in LIBRARIES, made once."""
    made = {}

    def library(name):
        if name not in made:
            made[name] = export(tmp_path_factory.mktemp(name), *LIBRARIES[name])
        return made[name]

    return library


@pytest.fixture
def four(exported):
    return exported("four")


@pytest.fixture
def handle(four):
    with four.open() as handle:
        yield handle
