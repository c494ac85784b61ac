"""`--unweight`, the effective sample size, and `--keep-weight`."""

import json
import re
from dataclasses import replace

import numpy as np
import pylhe
import pytest
from event_samples import events_of, lhe_text, saved
from reweighted_samples import CASES, as_pythia_reads, reweighted, with_known_factors

import colorsum
from colorsum.cli.main import main


def numbered(events):
    return [replace(event, extra=f"# number {number}\n") for number, event in enumerate(events)]


def numbers_in(path):
    return np.array(re.findall(r"# number (\d+)", path.read_text()), int)


def read_events(path):
    return list(pylhe.LHEFile.fromfile(path).events)


@pytest.mark.parametrize(("sizes", "strategy"), [((1, 2, 4, 8), 3), ((-1, 2, 4, 8), -4)])
def test_events_are_kept_in_proportion_to_their_weights(sizes, strategy, tmp_path):
    old = np.tile(sizes, 750).astype(float)
    events, factors = with_known_factors(old)
    text = lhe_text(numbered(events), 4, [(old.mean(), 0.01, 8, 1)])
    summary, init, weights = reweighted(tmp_path, text, unweight=True, seed=5)
    kept, new = numbers_in(tmp_path / "out.lhe"), old * factors
    chances = np.abs(new) / np.abs(new).max()
    for size in sizes:
        of_size = chances[old == size]
        assert abs((old[kept] == size).sum() - of_size.sum()) < 4 * np.sqrt(of_size @ (1 - of_size))
    assert len(set(np.abs(weights))) == 1
    np.testing.assert_array_equal(np.sign(weights), np.sign(old[kept]))
    process = init.procInfo[0]
    found = [weights.mean(), process.xSection, as_pythia_reads(tmp_path / "out.lhe").cross_section]
    assert found == pytest.approx([new.mean()] * 3, rel=1e-10)
    assert (init.initInfo.weightingStrategy, process.unitWeight) == (strategy, weights.max())
    assert (summary.events, summary.kept, summary.seed) == (3000, len(weights), 5)
    assert summary.unweighting_efficiency == len(weights) / 3000
    assert summary.effective_sample_size == pytest.approx(new.sum() ** 2 / (new @ new))


def test_a_seed_repeats_the_choice_however_the_file_is_cut(tmp_path, monkeypatch, capsys):
    path = saved(tmp_path, lhe_text(numbered(with_known_factors([2500.0] * 300)[0])))
    assert main(["reweight", str(path), "-o", str(tmp_path / "a"), "--unweight", "--json"]) == 0
    seed = json.loads(capsys.readouterr().out)["seed"]
    monkeypatch.setattr("colorsum.events.formats.lhe.stream._CHUNK_BYTES", 5000)
    for name, given in (("b", seed), ("c", seed + 1)):
        command = ["reweight", str(path), "-o", str(tmp_path / name), "--unweight"]
        assert main([*command, "--seed", str(given)]) == 0
    a, b, c = (numbers_in(tmp_path / name).tolist() for name in "abc")
    assert a == b != c
    assert f'unweighting_seed="{seed}"' in (tmp_path / "a").read_text()
    report = capsys.readouterr().out
    assert f"{len(b)} events kept, an efficiency of {len(b) / 300:.2%} (seed {seed})" in report
    assert "effective sample size" in report


def test_counts_and_further_weights_follow(tmp_path):
    events, factors = with_known_factors([1.0, 3.0] * 20)
    info = "<xsecinfo neve='40' totxsec='2' maxweight='3' meanweight='2' varweights='yes'/>\n"
    text = lhe_text(numbered(events), 4, [(2, 0.1, 3, 1)], "<nevents> 40 </nevents>\n", info)
    text = text.replace("</event>", "<rwgt><wgt id='a'>6</wgt></rwgt></event>")
    summary, _, weights = reweighted(tmp_path, text, unweight=True, seed=1, keep_weight=True)
    output = tmp_path / "out.lhe"
    kept, named = numbers_in(output), [event.weights for event in read_events(output)]
    np.testing.assert_allclose([each["a"] for each in named], weights * np.array([6, 2])[kept % 2])
    np.testing.assert_allclose([each["leading_color"] for each in named], weights / factors[kept])
    assert f"<nevents> {summary.kept} </nevents>" in output.read_text()
    stated = dict(re.findall(r"(\w+)='(.*?)'", re.search("<xsecinfo.*", output.read_text())[0]))
    assert (stated.pop("neve"), stated.pop("varweights")) == (str(summary.kept), "no")
    assert list(map(float, stated.values())) == pytest.approx([weights[0]] * 3)


def test_weights_per_trial_stay_the_cross_section(tmp_path):
    text = (CASES / "placeholder-init.lhe").read_text()
    summary, init, weights = reweighted(tmp_path, text, unweight=True, leading_color="amplicol")
    trials = sum(int(event.attributes["trials"]) for event in read_events(tmp_path / "out.lhe"))
    assert weights.mean() == weights.sum() / trials == pytest.approx(summary.cross_section_after)
    assert (init.initInfo.weightingStrategy, init.procInfo[0].xSection) == (4, 1)


def test_fillers_go_and_skipped_events_take_part(tmp_path):
    text = (CASES / "filler-event.lhe").read_text().replace("1.0 0.1 1.0 1", "0 0 1 1")
    text = text.replace(" 21 1 1 2 503", " 22 1 1 2 503")
    options = {"unweight": True, "skip_unsupported": True, "leading_color": "amplicol"}
    summary, _, weights = reweighted(tmp_path, text, **options)
    assert (summary.skipped, summary.kept) == (3, 2)
    assert weights == pytest.approx([2 / 3] * 2)


def test_a_cross_section_that_the_weights_contradict(tmp_path):
    with pytest.warns(UserWarning, match="a shower got 1 pb .* not the 2500 pb"):
        reweighted(tmp_path, lhe_text(events_of(4, 3, weight=1.0), 4), unweight=True)


def test_what_cannot_be_unweighted(tmp_path):
    def refused(events, message, change=str, **options):
        with pytest.raises(ValueError, match=message):
            reweighted(tmp_path, change(lhe_text(events, -4)), **{"unweight": True} | options)
        assert not (tmp_path / "out.lhe").exists()

    one = events_of(4, 1)
    refused(events_of(4, 2, weight=0.0), "all weights are 0")
    refused(one + events_of(4, 1, weight=-2500.0), "add up to 0.*too small")
    refused(one, "line 8: .*<eventgroup>", lambda t: t.replace("<event>", "<eventgroup><event>"))
    refused(one, "seed must be a whole number", seed=-1)
    refused(one, "seed must be a whole number", seed=1.5)
    refused(one, "add --unweight", seed=1, unweight=False)


DECLARED = "<initrwgt>\n<weight id='a'>one</weight>\n</initrwgt>\n"


@pytest.mark.parametrize(
    ("header", "extra"),
    [
        (None, ""),
        ("<initrwgt/>\n", "# a comment with no end of line"),
        (DECLARED, "<rwgt>\n<wgt id='a'>9</wgt>\n</rwgt>\n<!-- </rwgt> -->\n"),
        (DECLARED, "<weights>9</weights>\n"),
    ],
)
def test_the_old_weight_is_kept_by_name(header, extra, tmp_path):
    events = events_of(4, 1, weight=18.0, extra=extra) + events_of((21, 21, 22, 22), 1, extra=extra)
    text = lhe_text(events, 4, header=header).replace('"3.0"', '"1.0"')
    options = {"keep_weight": True, "skip_unsupported": True, "leading_color": "amplicol"}
    _, _, weights = reweighted(tmp_path, text, **options)
    further = [{"a": 8}, {"a": 9}] if header == DECLARED else [{}, {}]
    assert weights == pytest.approx([16, 2500])
    assert [event.weights for event in read_events(tmp_path / "out.lhe")] == [
        pytest.approx(other | {"leading_color": old})
        for other, old in zip(further, [18, 2500], strict=True)
    ]
    written = (tmp_path / "out.lhe").read_text()
    assert written.count("<initrwgt") == written.count('<weight id="leading_color">') == 1
    assert written.count("<rwgt>") == (0 if "<weights>" in extra else 2)
    assert '<LesHouchesEvents version="3.0">' in written


def test_the_kept_weight_follows_the_weightinfo_tags(tmp_path):
    events = events_of(4, 1, weight=18.0, extra="<weights>9</weights>\n")
    text = lhe_text(events, 4, init_extra="<weightinfo name='a'/>\n")
    colorsum.reweight(saved(tmp_path, text), tmp_path / "out.lhe", keep_weight=True)
    written = (tmp_path / "out.lhe").read_text()
    assert re.findall(r"<weightinfo name=.(\w+)", written) == ["a", "leading_color"]
    listed = re.search("<weights>(.*)</weights>", written)[1].split()
    assert list(map(float, listed)) == pytest.approx([8, 18])


def test_the_name_of_the_kept_weight_must_be_free(tmp_path):
    text = lhe_text(events_of(4, 1), header=DECLARED.replace("'a'", "'leading_color'"))
    with pytest.raises(ValueError, match="line 4: the file already has a weight 'leading_color'"):
        reweighted(tmp_path, text, keep_weight=True)


def test_workers_keep_the_same_events(tmp_path, monkeypatch):
    monkeypatch.setattr("colorsum.events.formats.lhe.stream._CHUNK_BYTES", 5000)
    path = saved(tmp_path, lhe_text(with_known_factors([2500.0] * 60)[0]))
    command = ["reweight", str(path), "--unweight", "--seed", "2", "--keep-weight", "-o"]
    assert main([*command, str(tmp_path / "serial")]) == 0
    assert main([*command, str(tmp_path / "parallel"), "--workers", "1"]) == 0
    assert (tmp_path / "parallel").read_bytes() == (tmp_path / "serial").read_bytes()
