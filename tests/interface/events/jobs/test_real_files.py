"""Files of real generators, against AmpliCol's weights and the analytic 2 -> 2 results.

The files are not in the repository. `test_generator_styles.py` checks the same on files of our own.
"""

import gzip
import re

import numpy as np
import pylhe
import pytest
from event_samples import shared

import colorsum

MADGRAPH = "public/madgraph5-3.5.8-pp_to_jj.lhe.gz"
POWHEG = "public/powheg-box-v2-trijet.lhe"
SHERPA = "public/sherpa-3.0.1-eejjj.lhe"
AS_IF_LEADING = {"leading_color": "amplicol", "skip_unsupported": True}


def read_events(path):
    return list(pylhe.LHEFile.fromfile(path).events)


def weights(events):
    return np.array([event.eventinfo.weight for event in events])


def quark_counts(events):
    return np.array(
        [sum(abs(particle.id) <= 6 for particle in event.particles) for event in events]
    )


@pytest.mark.parametrize(
    ("name", "quarks"),
    [
        *((name, {0}) for name in ("gg_2g", "gg_3g", "gg_4g")),
        ("pp_3j", {0, 2, 4}),
        ("pp_tt1j", {2, 4}),
        ("ud_udssx", {6}),
        ("pp_w2j", {2, 4}),
        ("pp_a2j", {2, 4}),
    ],
)
def test_weights_match_amplicol(name, quarks, tmp_path):
    source, output = shared(f"{name}.lc.lhe"), tmp_path / "full.lhe"
    summary = colorsum.reweight(source, output)
    ours, theirs = read_events(output), read_events(shared(f"{name}.fc.lhe"))
    np.testing.assert_allclose(weights(ours), weights(theirs), rtol=2e-7)
    assert (summary.reweighted, summary.skipped) == (len(theirs), 0)
    assert (set(quark_counts(ours)), summary.summed_over_helicities) == (quarks, 0)


def test_init_matches_amplicol_but_keeps_the_process_id(tmp_path):
    colorsum.reweight(shared("gg_4g.lc.lhe"), tmp_path / "full.lhe")
    ours = pylhe.LHEFile.fromfile(tmp_path / "full.lhe")
    theirs = pylhe.LHEFile.fromfile(shared("gg_4g.fc.lhe"))
    assert len(list(ours.events)) == len(list(theirs.events))
    mine, reference = ours.init.procInfo[0], theirs.init.procInfo[0]
    assert mine.xSection == pytest.approx(reference.xSection, rel=2e-7)
    assert mine.unitWeight == pytest.approx(reference.unitWeight, rel=2e-7)
    # AmpliCol only scales the error; ours adds the statistical error of the mean factor.
    assert reference.error < mine.error < 1.02 * reference.error
    assert (mine.procId, ours.init.initInfo.weightingStrategy) == (1, -4)


def test_amplicols_full_color_sample_is_not_reweighted_again(tmp_path):
    with pytest.raises(ValueError, match="AmpliCol has already reweighted"):
        colorsum.reweight(shared("gg_4g.fc.lhe"), tmp_path / "twice.lhe")


@pytest.mark.parametrize(
    ("name", "generator"), [(MADGRAPH, "MadGraph5_aMC@NLO"), (POWHEG, "POWHEG"), (SHERPA, "Sherpa")]
)
def test_full_color_samples_are_refused(name, generator, tmp_path):
    with pytest.raises(ValueError, match=f"generator '{generator}'.*second time.*--leading-color"):
        colorsum.reweight(shared(name), tmp_path / "out.lhe", skip_unsupported=True)
    assert list(tmp_path.iterdir()) == []


def test_sherpas_cross_section_is_its_weights_per_trial(tmp_path):
    options = AS_IF_LEADING | {"electroweak": {"alpha": 0.0075, "mz": 91.2, "wz": 2.5, "mw": 80.4}}
    with pytest.warns(UserWarning, match="placeholder"):
        summary = colorsum.reweight(shared(SHERPA), tmp_path / "out.lhe", **options)
    events = read_events(shared(SHERPA))
    trials = sum(int(event.attributes["trials"]) for event in events)
    assert summary.cross_section_before == pytest.approx(weights(events).sum() / trials)
    assert summary.reweighted == len(events)


def test_all_madgraph_events_evaluate_and_match_the_analytic_formulas():
    result = colorsum.evaluate_file(shared(MADGRAPH), average=True)
    events = read_events(shared(MADGRAPH))
    assert (result.values > 0).sum() == len(events) == 1000
    assert (colorsum.evaluate_file(shared(MADGRAPH), helicities="file").values > 0).all()
    gluonic = quark_counts(events) == 0
    assert gluonic.sum() == result.processes.count("g g > g g") == 643
    p = np.array([[(q.e, q.px, q.py, q.pz) for q in event.particles] for event in events])
    s, t, u = (p[:, 0] * p[:, 1:].swapaxes(0, 1)) @ [2, -2, -2, -2] * [[1], [-1], [-1]]
    expected = 9 / 4 * (3 - t * u / s**2 - s * u / t**2 - s * t / u**2)
    np.testing.assert_allclose(result.values[gluonic], expected[gluonic], rtol=1e-5)  # 11 digits
    codes = np.array([[q.id for q in event.particles] for event in events])
    unlike = (quark_counts(events) == 4) & (abs(codes[:, 0]) != abs(codes[:, 1]))
    t, u = np.where(codes[:, 0] == codes[:, 2], [t, u], [u, t])
    expected = 4 / 9 * (s**2 + u**2) / t**2
    np.testing.assert_allclose(result.values[unlike], expected[unlike], rtol=1e-5)
    assert ((quark_counts(events) == 4).sum(), unlike.sum()) == (34, 19)


def test_madgraph_keeps_all_but_its_weights(tmp_path):
    summary = colorsum.reweight(shared(MADGRAPH), tmp_path / "out.lhe", **AS_IF_LEADING)
    old = gzip.decompress(shared(MADGRAPH).read_bytes())
    new = (tmp_path / "out.lhe").read_bytes()
    assert new.startswith(old[: old.index(b"</header>")])
    number = rb"(?<=<event>\n)(\s*\S+\s+\S+\s+)\S+|(<wgt id='\d+'> )\S+"
    old_events, new_events = (text[text.index(b"<event>") :] for text in (old, new))
    assert re.sub(number, rb"\1\2", old_events) == re.sub(number, rb"\1\2", new_events)
    old_extra, new_extra = (
        np.array(re.findall(rb"<wgt id='\d+'> (\S+)", text), float).reshape(1000, 145)
        for text in (old, new)
    )
    factors = weights(read_events(tmp_path / "out.lhe")) / 6.9967067e08
    np.testing.assert_allclose(new_extra, old_extra * factors[:, None], rtol=1e-14)
    assert (factors != 1).sum() == summary.reweighted == 1000


def test_powheg_gluon_events_evaluate():
    result = colorsum.evaluate_file(shared(POWHEG), skip_unsupported=True)
    six_gluons = np.array(result.processes) == "g g > g g g g"
    assert six_gluons.sum() == 44
    events = read_events(shared(POWHEG))
    momenta = np.array(
        [[(q.e, q.px, q.py, q.pz) for q in events[i].particles] for i in np.flatnonzero(six_gluons)]
    )
    expected = colorsum.Evaluator(6).squared(momenta)
    np.testing.assert_allclose(result.values[six_gluons], expected, rtol=1e-12)
    with pytest.raises(ValueError, match=r"event 1,.*different masses 0 and 0\.33.*shower's"):
        colorsum.evaluate_file(shared(POWHEG))


def test_powheg_keeps_its_placeholders_and_comment_lines(tmp_path):
    output = tmp_path / "out.lhe"
    summary = colorsum.reweight(shared(POWHEG), output, **AS_IF_LEADING)
    old, new = shared(POWHEG).read_text(), output.read_text()
    assert "\n -1.00000E+00 -1.00000E+00 " in new
    assert re.findall("#.*", old) == re.findall("#.*", new)
    assert summary.summed_over_helicities == summary.reweighted >= 44
    assert summary.cross_section_source == "mean weight"
    written = re.findall(r"<event>\s+\S+\s+\S+\s+(\S+)", new)
    assert summary.cross_section_after == pytest.approx(np.array(written, float).mean())


@pytest.mark.parametrize("name", [SHERPA, "public/hpcgen.hdf5"])
def test_sherpas_leptons_evaluate_with_a_warning_of_its_parameters(name):
    with pytest.warns(UserWarning, match="those of 'Sherpa.*--electroweak") as caught:
        result = colorsum.evaluate_file(shared(name))
    assert len(caught) == 1
    assert (result.values > 0).sum() == len(result) == 100


def test_madgraphs_z_events_have_its_parameters_and_helicities():
    result = colorsum.evaluate_file(shared("madgraph-z2j.lhe.gz"), helicities="file")
    assert "mw = 80.41900245" in result.conventions["electroweak"]
    assert "default" not in result.conventions["electroweak"]
    for event, value in zip(read_events(shared("madgraph-z2j.lhe.gz")), result.values, strict=True):
        legs = [each for each in event.particles if abs(each.status) == 1]
        evaluator = colorsum.Evaluator([int(each.id) for each in legs])
        momenta = [(each.e, each.px, each.py, each.pz) for each in legs]
        expected = evaluator.squared(momenta, [each.spin for each in legs])
        assert value == pytest.approx(expected, rel=1e-7)
        assert value > 0
