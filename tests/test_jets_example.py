"""`examples/jets.py`: from an export, through MadSpace, to Pythia."""

import re
import runpy
import subprocess
import sys
import time
from collections import Counter
from importlib.metadata import files
from itertools import combinations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pylhe
import pytest
from exported import require
from processes import TIMEOUT_SECONDS
from reweighted_samples import as_pythia_reads

import colorsum

SCRIPT = Path(__file__).parents[1] / "examples" / "jets.py"
PB_GEV2, Z_MASS, ENERGY, ALPHA_S = 3.893793721e8, 91.188, 13600.0, 0.118
PARTONS = (-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 21)

madspace = pytest.importorskip("madspace")


def generate(jets, grid, path, *options):
    """The cross section and its error."""
    require("cc")
    command = sys.executable, SCRIPT, jets, grid, "-o", path, *options
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=TIMEOUT_SECONDS
    )
    assert done.returncode == 0, done.stderr
    return tuple(map(float, re.search(r"(\S+) \+- (\S+) pb", done.stdout).groups()))


def collider_variables(jets):
    pt = np.hypot(jets[..., 1], jets[..., 2])
    return pt, np.arcsinh(jets[..., 3] / pt), np.arctan2(jets[..., 2], jets[..., 1])


def pass_cuts(jets, least_pt, most_eta, least_distance):
    pt, eta, phi = collider_variables(jets)
    passed = (pt > least_pt).all(axis=-1) & (abs(eta) < most_eta).all(axis=-1)
    for i, j in combinations(range(jets.shape[-2]), 2):
        across = np.angle(np.exp(1j * (phi[..., i] - phi[..., j])))
        passed &= np.hypot(eta[..., i] - eta[..., j], across) > least_distance
    return passed


def coupling(scale, at_z=ALPHA_S):
    return at_z / (1 + at_z * 23 / (12 * np.pi) * np.log(scale**2 / Z_MASS**2))


def toy_density(code, x):
    """x f(x), at any scale."""
    sea, valence = 0.1 * x**-0.2 * (1 - x) ** 7, np.sqrt(x) * (1 - x) ** 3
    return {21: 15 * sea, 1: sea + valence, 2: sea + 2 * valence}.get(code, sea)


@pytest.fixture
def toy_grid(tmp_path):
    x, scales = np.geomspace(1e-6, 1, 400), np.geomspace(2, 2e4, 5)
    rows = np.array([toy_density(code, x) for code in PARTONS]).T.repeat(len(scales), axis=0)
    lines = (" ".join(map(str, line)) for line in (x, scales, PARTONS, *rows))
    path = tmp_path / "toy_0000.dat"
    path.write_text("PdfType: central\nFormat: lhagrid1\n---\n" + "\n".join(lines) + "\n---\n")
    return path


def independent_integral(jets, density, cuts, flavors, points):
    """By `rambo` and `Evaluator`. `density(x, scale)` gives x f of each parton."""
    random = np.random.default_rng(1)
    lowest = np.log((jets * cuts[0] / ENERGY) ** 2)
    # The integrand falls steeply with the energy, and so does this density of points.
    above = random.exponential(1.5, points)
    log_tau = np.minimum(lowest + above, 0)
    rapidity = log_tau * (random.random(points) - 0.5)
    energy = ENERGY * np.exp(log_tau / 2)
    p, volume = colorsum.rambo(jets + 2, points, 1.0, random, weights=True)
    p *= energy[:, None, None]
    weights = volume * energy ** (2 * jets - 4) * 1.5 * np.exp(above / 1.5) * -log_tau
    cosh, sinh, lab = np.cosh(rapidity)[:, None], np.sinh(rapidity)[:, None], p.copy()
    lab[..., 0], lab[..., 3] = (
        cosh * p[..., 0] + sinh * p[..., 3],
        sinh * p[..., 0] + cosh * p[..., 3],
    )
    kept = pass_cuts(lab[:, 2:], *cuts) & (log_tau < 0)

    p, scale = p[kept], collider_variables(p[kept, 2:])[0].sum(axis=1) / 2
    first, second = (density(np.exp(log_tau / 2 + s * rapidity)[kept], scale) for s in (1, -1))
    codes = {"g": 21} | {q + bar: sign * (1 + n) for n, q in enumerate("duscb")
                         for bar, sign in (("", 1), ("~", -1))}  # fmt: skip
    g_s, terms = np.sqrt(4 * np.pi * coupling(scale)), np.zeros(points)
    for process in colorsum.subprocesses(f"p p > {jets}j", flavors):
        a, b = (codes[name] for name in process.split()[:2])
        terms[kept] += (
            first[a] * second[b] * colorsum.Evaluator(process).squared(p, None, g_s, True)
        )
    terms *= PB_GEV2 * weights / (2 * energy**2)
    return terms.mean(), terms.std() / np.sqrt(points)


def assert_agree(first, second, precision):
    error = np.hypot(first[1], second[1])
    assert abs(first[0] - second[0]) < 3.5 * error < 3.5 * precision * first[0]


def test_a_small_sample_is_right_and_complete(toy_grid, tmp_path):
    options = "--events", 300, "--flavors", 2, "--pt", 200, "--eta", 2, "--delta-r", 1
    found = generate(3, toy_grid, tmp_path / "jets.lhe", *options)

    def density(x, _scale):
        return {code: toy_density(code, x) for code in PARTONS}

    assert_agree(found, independent_integral(3, density, (200, 2, 1), 2, 150_000), 0.03)
    file = pylhe.LHEFile.fromfile(tmp_path / "jets.lhe")
    assert file.init.procInfo[0].xSection == pytest.approx(found[0], rel=1e-5)
    events, seen = list(file.events), Counter()
    assert len(events) == 300
    for event in events:
        partons = event.particles
        p = np.array([(each.e, each.px, each.py, each.pz) for each in partons])
        assert pass_cuts(p[2:], 200, 2, 1)
        evaluator = colorsum.Evaluator([int(each.id) for each in partons])
        assert evaluator.squared(p, [each.spin for each in partons]) > 0
        seen[evaluator.process] += 1
        for each in partons:
            assert (each.color1 > 0, each.color2 > 0) == (each.id > 0, each.id < 0 or each.id == 21)
        ends = [(each.color1, each.color2)[:: int(each.status)] for each in partons]
        colors, anticolors = zip(*ends, strict=True)
        assert sorted(colors) == sorted(anticolors)
    assert len(seen) > 10
    weights = np.array([event.eventinfo.weight for event in events])
    assert file.init.procInfo[0].unitWeight == pytest.approx(abs(weights).max())
    parts = as_pythia_reads(tmp_path / "jets.lhe").parts
    np.testing.assert_allclose(parts, found[0] * weights / weights.sum(), rtol=1e-5)
    with pytest.raises(ValueError, match="line 3: these events were generated at full color"):
        colorsum.reweight(tmp_path / "jets.lhe", tmp_path / "twice.lhe", leading_color="amplicol")


def drell_yan(mass, width):
    """p p > e+ ve with two flavors, from the closed formula for u d~ > e+ ve."""
    middles = (np.arange(2000) + 0.5) / 2000
    lowest, highest = np.arctan((np.array([0, ENERGY**2]) - mass**2) / (mass * width))
    s = mass**2 + mass * width * np.tan(lowest + (highest - lowest) * middles)
    log_tau = np.log(s / ENERGY**2)[:, None]
    first, second = np.exp(log_tau * middles), np.exp(log_tau * (1 - middles))
    luminosity = (2 * toy_density(2, first) * toy_density(-1, second) * -log_tau).mean(axis=1)
    g_squared = 4 * np.pi / 132.507 / (1 - (mass / Z_MASS) ** 2)
    at_resonance = g_squared**2 / (576 * np.pi) * (highest - lowest) / (mass * width)
    return PB_GEV2 * at_resonance * luminosity.mean()


def test_a_w_has_its_resonance_and_is_listed(toy_grid, tmp_path):
    options = "--with", "e+ ve", "--flavors", 2, "--scale", 80, "--alpha-s", 0.13, "--events", 200
    found = generate(0, toy_grid, path := tmp_path / "w.lhe", *options)
    assert_agree(found, (drell_yan(80.419, 2.0476), 0), 0.02)
    for event in pylhe.LHEFile.fromfile(path).events:
        _, _, w, lepton, neutrino = event.particles
        assert (w.id, w.status, lepton.mother1, neutrino.mother1) == (24, 2, 3, 3)
        assert (w.e, lepton.color1, lepton.color2) == (pytest.approx(lepton.e + neutrino.e), 0, 0)
        assert event.eventinfo.scale == 80
        assert event.eventinfo.aqcd == pytest.approx(coupling(80, 0.13), rel=1e-6)
    assert (colorsum.evaluate_file(path, helicities="file").values > 0).all()


def higgs_and_gluon(alpha_s, least_pt, most_eta):
    """g g > h g, from the closed formula of its square in the heavy-top limit."""
    random, mh, points = np.random.default_rng(1), 125.0, 400_000
    pt = least_pt / np.sqrt(random.random(points))
    eta, y = (most * random.uniform(-1, 1, points) for most in (most_eta, 5))
    x = [
        (pt * np.exp(sign * eta) + np.hypot(pt, mh) * np.exp(sign * y)) / ENERGY for sign in (1, -1)
    ]
    s, t = x[0] * x[1] * ENERGY**2, -x[0] * ENERGY * pt * np.exp(-eta)
    u = mh**2 - s - t
    vertex = 1.0321865 * alpha_s / (3 * np.pi * 246.21846)
    squared = 3 / 32 * 4 * np.pi * alpha_s * vertex**2 * (mh**8 + s**4 + t**4 + u**4) / (s * t * u)
    densities = np.prod([toy_density(21, np.minimum(each, 1)) for each in x], axis=0)
    volume = pt**4 / least_pt**2 * 2 * most_eta * 10
    terms = PB_GEV2 * volume * densities * squared / (16 * np.pi * s**2)
    return terms.mean(), terms.std() / np.sqrt(points)


def test_a_higgs_has_its_powers_of_the_coupling_and_a_header(toy_grid, tmp_path):
    options = "--with", "h", "--flavors", 0, "--scale", 200, "--alpha-s", 0.13, "--eta", 2.5
    found = generate(
        1, toy_grid, path := tmp_path / "h.lhe", *options, "--events", 300, "--seed", 7
    )
    assert_agree(found, higgs_and_gluon(coupling(200, 0.13), 50, 2.5), 0.03)
    assert (colorsum.evaluate_file(path, helicities="file").values > 0).all()
    header = path.read_text().partition("</header>")[0]
    for fact in (
        "p p > h j,",
        "|eta| below 2.5",
        "toy_0000",
        "scales: 200",
        "kappa_g = 1.03",
        "seed: 7",
    ):
        assert fact in header


def test_progress_has_an_estimate(monkeypatch, capsys):
    monkeypatch.delenv("COLORSUM_PROGRESS", raising=False)
    monkeypatch.setattr("colorsum.tables.runtime.progress._DELAY_SECONDS", 0.1)
    module = runpy.run_path(str(SCRIPT.with_name("jet_parts") / "progress.py"))
    generator = SimpleNamespace(status=lambda: SimpleNamespace(count_unweighted=250.0))
    with module["showing_progress"](generator, 1000):
        time.sleep(0.3)  # a bar is not drawn more often than that
        madspace.Logger.info("generating")
    assert re.search(r"1,000 events: 25% after .*, about .* left", capsys.readouterr().err)


TABLE = "AlphaS_Qs: [1, 10, 91.188,\n  1e3, 1e5]\nAlphaS_Vals: [0.3, 0.2, {}, 0.1, 0.05]\n"
OF_SET = "AlphaS_MZ: 0.118\nAlphaS_Type: ipol # a table\n" + TABLE.format(0.118)


def alpha_s_at_z(grid, of_set, of_member, given=None):
    if of_set:
        grid.with_name("toy.info").write_text(of_set)
    grid.write_text(of_member + grid.read_text())
    module = runpy.run_path(str(SCRIPT.with_name("jet_parts") / "coupling.py"))
    table = module["strong_coupling"](grid, given, grid.parent)
    return np.interp(Z_MASS, table.q, table.values)


@pytest.mark.parametrize(
    ("of_set", "of_member", "given", "expected"),
    [
        (OF_SET, "", None, 0.118),
        (OF_SET, "AlphaS_MZ: 0.130\n" + TABLE.format(0.130), None, 0.130),
        ("", TABLE.format(0.130), None, 0.130),
        (OF_SET, "AlphaS_MZ: 0.1180\n", None, 0.118),
        (OF_SET, "", 0.125, 0.125),
        ("AlphaS_Type: ode\nAlphaS_MZ: 0.130\n", "", 0.13, 0.130),
    ],
)
def test_the_coupling_is_the_members(of_set, of_member, given, expected, toy_grid, capsys):
    assert alpha_s_at_z(toy_grid, of_set, of_member, given) == pytest.approx(expected)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("of_set", "of_member"),
    [
        ("AlphaS_Type: analytic\nAlphaS_MZ: 0.130\nAlphaS_Lambda5: 0.165\n", ""),
        (OF_SET, "AlphaS_Type: ode\nAlphaS_MZ: 0.130\n"),
        (OF_SET, "AlphaS_MZ: 0.130\n"),
    ],
)
def test_a_coupling_without_a_table_is_refused(of_set, of_member, toy_grid):
    with pytest.raises(SystemExit, match=r"cannot use the alpha_s of toy_0000.*--alpha-s 0\.130"):
        alpha_s_at_z(toy_grid, of_set, of_member)


def test_a_grid_that_is_silent_on_its_coupling_gets_a_warning(toy_grid, capsys):
    assert alpha_s_at_z(toy_grid, "", "") == pytest.approx(ALPHA_S)
    assert "taken to be 0.118" in capsys.readouterr().err


def grid_of(name):
    pytest.importorskip("pythia8mc")
    (file,) = (each for each in files("pythia8mc") if each.name == f"{name}_0000.dat")
    return Path(file.locate()).resolve()


@pytest.fixture
def real_grid():
    """Some of its densities are negative."""
    return grid_of("NNPDF31_lo_as_0118")


def pythia(*settings):
    import pythia8mc

    generator = pythia8mc.Pythia("", False)
    for setting in ("Print:quiet = on", *settings):
        assert generator.readString(setting)
    assert generator.init()
    return generator


def hard_qcd(grid, least_pt):
    """Both scales are the jets' transverse momentum, and all quarks are massless."""
    return pythia(
        *(
            f"Beams:eCM = {ENERGY}",
            f"PDF:pSet = LHAGrid1:{grid}",
            f"PhaseSpace:pTHatMin = {least_pt}",
        ),
        *(f"HardQCD:{name} = on" for name in ("gg2gg", "gg2qqbar", "qg2qg", "qq2qq", "qqbar2gg")),
        *("HardQCD:qqbar2qqbarNew = on", "HardQCD:nQuarkNew = 5", "4:m0 = 0.01", "5:m0 = 0.01"),
        *(f"SigmaProcess:alphaSvalue = {ALPHA_S}", "SigmaProcess:alphaSorder = 1"),
        *("SigmaProcess:renormScale2 = 1", "SigmaProcess:factorScale2 = 1"),
        *("PartonLevel:all = off", "HadronLevel:all = off"),
    )


@pytest.mark.long
def test_two_jets_agree_with_the_hard_qcd_of_pythia(real_grid, tmp_path):
    found = generate(2, real_grid, tmp_path / "jets.lhe", "--events", 100_000, "--eta", 6)
    generator = hard_qcd(real_grid, 50)
    for _ in range(200_000):
        generator.next()
    info = generator.infoPython()
    assert_agree(found, (1e9 * info.sigmaGen(), 1e9 * info.sigmaErr()), 0.003)


@pytest.mark.long
def test_three_jets_agree_with_an_independent_integral(real_grid, tmp_path):
    """Its parton densities are interpolated by Pythia."""
    options = "--events", 10_000, "--pt", 100, "--eta", 2.5, "--delta-r", 0.7
    found = generate(3, real_grid, tmp_path / "jets.lhe", *options)
    generator = hard_qcd(real_grid, 50)
    proton = generator.getPDFPtr(2212)

    def density(x, scale):
        rows = [[proton.xf(code, *at) for code in PARTONS] for at in zip(x, scale**2, strict=True)]
        return dict(zip(PARTONS, np.transpose(rows), strict=True))

    assert_agree(found, independent_integral(3, density, (100, 2.5, 0.7), 5, 1_000_000), 0.01)


@pytest.mark.long
@pytest.mark.parametrize(
    ("jets", "others", "expected"),
    [
        (2, "e+ e-", (41.54, 0.12)),
        (1, "e+ ve", (609.0, 3.8)),
        (1, "a", (8034, 27)),
        (1, "t t~", (528.8, 0.9)),
        (2, "h", (3.167, 0.011)),
        (1, "w+", (5545, 14)),
        (1, "z", (3459, 10)),
        (1, "a a", (2.095, 0.003)),
        (0, "t t~ h", (0.7518, 0.002)),
    ],
)
def test_cross_sections_agree_with_madgraph(jets, others, expected, tmp_path):
    """MadGraph 3.5.7, with five massless flavors and the example's default cuts."""
    options = "--with", others, "--scale", Z_MASS, "--alpha-s", 0.130, "--events", 10_000
    found = generate(jets, grid_of("NNPDF23_lo_as_0130_qed"), tmp_path / "jets.lhe", *options)
    assert_agree(found, expected, 0.01)


@pytest.mark.long
@pytest.mark.parametrize(
    ("jets", "others"),
    [
        (4, ""),
        (3, "e+ ve"),
        (2, "a"),
        (1, "t t~"),
        (2, "h"),
        (1, "w+"),
        (1, "z"),
        (1, "a a"),
        (0, "t t~ h"),
    ],
)
def test_pythia_showers_the_events(jets, others, real_grid, tmp_path, capfd):
    options = "--with", others, "--events", 300
    cross_section, _ = generate(jets, real_grid, path := tmp_path / "jets.lhe", *options)
    generator = pythia("Beams:frameType = 4", f"Beams:LHEF = {path}", "PartonLevel:MPI = off")
    for _ in range(300):
        assert generator.next()
        assert generator.event.nFinal() > 20
    info = generator.infoPython()
    assert 1e9 * info.sigmaGen() == pytest.approx(cross_section, rel=1e-4)
    generator.stat()
    report = capfd.readouterr().out
    assert "Error and Warning Messages Statistics" in report
    assert not re.findall(r"(?:Error|Abort) (?:in|from) .*", report)
