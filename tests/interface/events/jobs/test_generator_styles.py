"""What `test_real_files.py` checks, on small files of our own in the generators' styles."""

import json
import re

import numpy as np
import pylhe
import pytest
from event_samples import Sample, lhe_text, saved, squared
from generator_styles import STYLES, partonic_events, styled
from reweighted_samples import CASES, reweighted

import colorsum

AS_IF_LEADING = {"leading_color": "amplicol"}
# Of the events of `partonic_events`. That of g c > c g depends on the angle.
GLUONS, QUARKS = [0, 1, 2, 9, 10, 11], [3, 4, 5]


def written_weights(text):
    return np.array(re.findall(r"<event.*>\s+\S+\s+\S+\s+(\S+)", text), float)


def test_the_factors_are_amplicols(tmp_path):
    cases = json.loads((CASES.parent / "amplicol_factors.json").read_text())["events"]
    events = [
        Sample(case["codes"], np.array(case["momenta"]), case["helicities"], masses=case["masses"])
        for case in cases
    ]
    summary, _, weights = reweighted(tmp_path, lhe_text(events))
    np.testing.assert_allclose(weights / 2500, [case["factor"] for case in cases], rtol=2e-7)
    assert (summary.reweighted, summary.summed_over_helicities) == (len(cases), 0)


def test_amplicols_sample_is_reweighted_once(tmp_path):
    summary, init, weights = reweighted(tmp_path, styled("AmpliCol"))
    np.testing.assert_allclose(weights[GLUONS + QUARKS], [50 * 8 / 9] * 6 + [50 * 4 / 5] * 3)
    (process,) = init.procInfo
    assert (process.xSection, process.unitWeight) == pytest.approx((weights.mean(), weights.max()))
    assert (process.procId, init.initInfo.weightingStrategy) == (1, -4)
    assert process.error == pytest.approx(
        np.hypot(summary.cross_section_ratio, weights.std() / np.sqrt(len(weights)))
    )
    done = styled("AmpliCol").replace("</event>", "#color_expansion 50 44 44\n</event>")
    with pytest.raises(ValueError, match="AmpliCol has already reweighted"):
        reweighted(tmp_path, done)


@pytest.mark.parametrize("generator", STYLES[1:])
def test_full_color_samples_are_refused(generator, tmp_path):
    with pytest.raises(ValueError, match=f"generator '{generator}'.*second time.*--leading-color"):
        reweighted(tmp_path, styled(generator))
    assert not (tmp_path / "out.lhe").exists()


@pytest.mark.parametrize("generator", STYLES)
def test_every_event_evaluates(generator, tmp_path):
    path, events = saved(tmp_path, styled(generator)), partonic_events()
    result = colorsum.evaluate_file(path, massless=generator == "POWHEG", average=True)
    np.testing.assert_allclose(result.values, squared(events, average=True), rtol=1e-6)
    p = np.array([event.momenta for event in events[:6]])
    t, u = (-(1 - sign * p[:, 2, 3] / p[:, 2, 0]) / 2 for sign in (1, -1))
    gluons, quarks = 9 / 4 * (3 - t * u - u / t**2 - t / u**2), 4 / 9 * (1 + u**2) / t**2
    np.testing.assert_allclose(result.values[:6], [*gluons[:3], *quarks[3:]], rtol=1e-6)


def test_madgraph_keeps_all_but_its_weights(tmp_path):
    old = styled("MadGraph5_aMC@NLO")
    _, _, weights = reweighted(tmp_path, old, **AS_IF_LEADING)
    new = (tmp_path / "out.lhe").read_text()
    assert new.startswith(old[: old.index("</header>")])
    number = r"(?<=<event>\n)(\s*\S+\s+\S+\s+)\S+|(<wgt id='\d+'> )\S+"
    before, after = (re.sub(number, r"\1\2", text[text.index("<event>") :]) for text in (old, new))
    assert before == after
    named = [list(e.weights.values()) for e in pylhe.LHEFile.fromfile(tmp_path / "out.lhe").events]
    np.testing.assert_allclose(named, np.outer(weights / 50, range(51, 63)), rtol=1e-14)
    assert (weights < 50).all()


def test_powhegs_quarks_need_massless(tmp_path):
    path = saved(tmp_path, styled("POWHEG"))
    with pytest.raises(ValueError, match=r"event 4,.*different masses 0 and 0\.33.*--massless"):
        colorsum.evaluate_file(path)
    values = colorsum.evaluate_file(path, skip_unsupported=True).values
    assert np.flatnonzero(values > 0).tolist() == GLUONS


def test_powheg_keeps_its_momenta_placeholders_and_comments(tmp_path):
    old, output = styled("POWHEG"), tmp_path / "out.lhe"
    summary = colorsum.reweight(saved(tmp_path, old), output, massless=True, **AS_IF_LEADING)
    new = output.read_text()
    for kept in r"#.*", r".* 9\.000E\+00", r"\n -1\.00000E\+00 -1\.00000E\+00 ":
        assert re.findall(kept, old) == re.findall(kept, new) != []
    assert summary.summed_over_helicities == summary.reweighted == 12
    assert summary.cross_section_source == "mean weight"
    assert summary.cross_section_after == pytest.approx(written_weights(new).mean())
    np.testing.assert_allclose(written_weights(new)[GLUONS], written_weights(old)[GLUONS] * 8 / 9)


def test_sherpas_cross_section_is_its_weights_per_trial(tmp_path):
    with pytest.warns(UserWarning, match="placeholder"):
        summary, _, weights = reweighted(tmp_path, styled("Sherpa"), **AS_IF_LEADING)
    assert summary.cross_section_before == pytest.approx(12 * 650 / 78)
    assert summary.cross_section_after == pytest.approx(weights.sum() / 78)
