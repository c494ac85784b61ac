"""`colorsum reweight`: the factor, the <init> block, and every byte that must not change."""

import bz2
import gzip
import html
import io
import itertools
import json
import lzma
import os
import re
import shutil
import threading
import tracemalloc
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
from event_samples import (
    CROSS_SECTION,
    events_of,
    lhe_event,
    lhe_text,
    run_command,
    saved,
    squared,
    without_helicities,
    write_lheh5,
)
from reweighted_samples import reweighted, with_known_factors

import colorsum
from colorsum.cli.main import main

SIX_GLUONS = events_of(6, 8)
RECORD = rb"(?s)<colorsum_reweighting .*</colorsum_reweighting>\r?\n"


def parke_taylor_factors(events):
    """Full color over Nc^N times the sum of the squared Parke-Taylor amplitudes, for ++ > +...+."""
    leading = []
    for event in events:
        s = 2 * event.momenta * [1, -1, -1, -1] @ event.momenta.T
        cycles = ((0, *rest, 0) for rest in itertools.permutations(range(1, len(s))))
        total = sum(1 / np.prod([s[pair] for pair in itertools.pairwise(c)]) for c in cycles)
        leading.append(3 ** len(s) * s[0, 1] ** 4 * total)
    return squared(events, fixed=True) / leading


def test_factor_is_full_color_over_parke_taylor(tmp_path):
    summary, _, weights = reweighted(tmp_path, lhe_text(SIX_GLUONS))
    factors = parke_taylor_factors(SIX_GLUONS)
    np.testing.assert_allclose(weights, CROSS_SECTION * factors, rtol=1e-10)
    spread = [summary.factor_mean, summary.factor_std, summary.factor_min, summary.factor_max]
    assert spread == pytest.approx([factors.mean(), factors.std(), factors.min(), factors.max()])
    assert factors.std() > 1e-5


@pytest.mark.parametrize(("name", "factor"), [("amplicol", 8 / 9), ("textbook", 1.0)])
def test_both_normalizations_at_four_and_five_gluons(name, factor, tmp_path):
    events = events_of(4, 2) + without_helicities(events_of(5, 2))
    summary, _, weights = reweighted(tmp_path, lhe_text(events), leading_color=name)
    np.testing.assert_allclose(weights, CROSS_SECTION * factor, rtol=1e-12)
    assert f'leading_color="{name}"' in (tmp_path / "out.lhe").read_text()
    assert name in str(summary)


def test_quark_line_against_the_analytic_result(tmp_path):
    events, expected = with_known_factors([CROSS_SECTION] * 3)
    _, _, weights = reweighted(tmp_path, lhe_text(events))
    np.testing.assert_allclose(weights, CROSS_SECTION * expected, rtol=1e-11)


def test_events_without_all_their_helicities_are_summed(tmp_path):
    event = events_of(6, 1, helicities=(1, -1, 1, -1, 1, -1))[0]
    events = [event, *without_helicities([event]), replace(event, helicities=(1, -1, 0, 0, 0, 0))]
    summary, _, weights = reweighted(tmp_path, lhe_text(events))
    evaluator = colorsum.Evaluator(6)
    expected = [
        evaluator.squared(event.momenta, signs) / evaluator.expansion(event.momenta, signs)[6]
        for signs in (event.helicities, None, None)
    ]
    np.testing.assert_allclose(weights, np.array(expected) * CROSS_SECTION / 3**6, rtol=1e-12)
    assert weights[0] != pytest.approx(weights[1], rel=1e-6)
    assert summary.summed_over_helicities == 2


def test_vanishing_leading_color(tmp_path):
    forbidden = events_of(4, 1, helicities=(1, 1, -1, -1))[0]
    with pytest.raises(ValueError, match=r"event 2, line 15: .* vanishes at the helicities"):
        reweighted(tmp_path, lhe_text([*events_of(4, 1), forbidden]))
    text = lhe_text([*events_of(4, 1), replace(forbidden, weight=0.0)], strategy=4)
    summary, _, weights = reweighted(tmp_path, text)
    assert (summary.skipped, weights[1]) == (1, 0)


EXTRA = """<mgrwt><rscale> 2 0.9E+02</rscale></mgrwt>
#rwgt 1 276 7710.03 1 2592 0
<!-- <wgt id='old'> 9.0 </wgt> -->
<rwgt><wgt id='9.0'>{}</wgt>
<wgt id="down"
> {} </wgt></rwgt>
<weights> {}
{}</weights><weight name='x' born='9.0'>{}</weight><weights/>
#new weight,renfact,facfact,pdf1,pdf2 {} 9.0 1.0 21100 21100 lha
trailing text
"""


@pytest.mark.parametrize("encoding", ["latin-1", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_all_weights_change_and_every_other_byte_stays(encoding, line_end, tmp_path):
    header = "<![CDATA[ a < b & </header> ]]>\n<!-- caf\xe9 \x01\x1b -->\n"
    extra = EXTRA.format(*["@"] * 6)
    template = lhe_text(events_of(4, 2, extra=extra), strategy=4, header=header) + "# the end"
    template = re.sub(r"2\.50000000E\+0[13]", "@", template).replace("\n", line_end)
    path = saved(tmp_path, template.replace("@", "0.9D+01").encode(encoding))
    colorsum.reweight(path, tmp_path / "out.lhe")
    text = (tmp_path / "out.lhe").read_bytes().decode(encoding)
    text, records = re.subn(RECORD.decode(), "", text)
    match = re.fullmatch(re.escape(template).replace("@", r"(\d\.\d{16}E\+00)"), text)
    assert records == 1
    assert [float(number) for number in match.groups()] == pytest.approx([8.0] * 17, rel=1e-12)


@pytest.mark.parametrize(
    ("extra", "message"),
    [("<wgt id='1'> NaN </wgt>\n", "not a finite"), ("<wgt id='1'> 2.0\n", "do not pair up")],
)
def test_a_bad_extra_weight_is_named(extra, message, tmp_path):
    with pytest.raises(ValueError, match=f"event 1, line 14: .*{message}"):
        reweighted(tmp_path, lhe_text(events_of(4, 1, extra=extra)))


def test_each_process_gets_its_own_cross_section(tmp_path):
    weights = np.array([5.0, 7, -1, 3, 2, 9, 4, 6])
    ids = np.array([7, 7, 7, 8, 8, 7, 8, 8])
    events = [
        replace(event, weight=weight, process_id=key)
        for event, weight, key in zip(SIX_GLUONS, weights, ids, strict=True)
    ]
    processes = [(2.5, 1e-4, 9.0, 7), (1.875, 0.2, 6.0, 8), (0.01, 0.001, 1.0, 9)]
    summary, init, _ = reweighted(tmp_path, lhe_text(events, 4, processes))
    factors = parke_taylor_factors(events)
    for (value, error, _, key), found in zip(processes[:2], init.procInfo, strict=False):
        w, f = weights[ids == key], factors[ids == key]
        ratio = w @ f / w.sum()
        ratio_error = np.linalg.norm(w * (f - ratio)) / w.sum()
        expected = [value * ratio, np.hypot(error * ratio, value * ratio_error), (w * f).max(), key]
        assert [found.xSection, found.error, found.unitWeight, found.procId] == pytest.approx(
            expected
        )
    assert init.procInfo[2].xSection == 0.01  # it has no events
    assert init.initInfo.weightingStrategy == -4  # one weight is negative
    assert summary.cross_section_after == pytest.approx(sum(p.xSection for p in init.procInfo))
    with pytest.raises(ValueError, match=r"event 4, .*process 8 is none of those in <init>"):
        reweighted(tmp_path, lhe_text(events, 4, processes[::2]))


@pytest.mark.parametrize(
    ("before", "legs", "weight", "after"),
    [
        (3, 6, CROSS_SECTION, 4),
        (-3, 6, CROSS_SECTION, -4),
        (3, 6, 1.0, 2),  # the mean weight is no cross section, so 4 would be a lie
        (3, 4, 1.0, 3),  # the weights are still equal
        (1, 6, CROSS_SECTION, 1),
        (-2, 6, 1.0, -2),
    ],
)
def test_weight_strategy_stays_truthful(before, legs, weight, after, tmp_path):
    text = lhe_text(events_of(legs, 5, weight=weight), before)
    _, init, weights = reweighted(tmp_path, text)
    assert init.initInfo.weightingStrategy == after
    assert init.procInfo[0].xSection == pytest.approx(CROSS_SECTION * weights.mean() / weight)
    assert init.procInfo[0].unitWeight == pytest.approx(weights.max())


def test_maxima_keep_their_ratio_when_the_shower_unweights(tmp_path):
    events = events_of(4, 1, weight=10.0) + events_of(4, 1, weight=1.0, process_id=2)
    _, init, _ = reweighted(tmp_path, lhe_text(events, 2, [(1, 0, 10, 1), (1, 0, 5, 2)]))
    assert [p.unitWeight for p in init.procInfo] == pytest.approx([80 / 9, 40 / 9])


def test_placeholders_stay_and_the_mean_weight_is_reported(tmp_path):
    events = events_of(4, 1, weight=27.0) + events_of(4, 1, weight=-9.0)
    text = lhe_text(events, -4, [(-1, -1, 1, 1)], header=None)
    summary, init, _ = reweighted(tmp_path, text, leading_color="amplicol")
    process = init.procInfo[0]
    assert [process.xSection, process.error, process.unitWeight] == pytest.approx([-1, -1, 24])
    found = [summary.cross_section_before, summary.cross_section_after, summary.error_after]
    assert found == pytest.approx([9, 8, 16])
    assert "<header>\n<colorsum_reweighting " in (tmp_path / "out.lhe").read_text()


def test_weights_that_cancel_give_no_nan(tmp_path):
    events = events_of(4, 1, weight=1.0) + events_of(4, 1, weight=-1.0)
    summary, _, _ = reweighted(tmp_path, lhe_text(events, -4))
    assert summary.cross_section_after == pytest.approx(CROSS_SECTION * 8 / 9)


def test_xsecinfo_follows_the_cross_section(tmp_path):
    info = f'<xsecinfo neve="8" totxsec="{CROSS_SECTION}" />\n'
    summary, _, _ = reweighted(tmp_path, lhe_text(SIX_GLUONS, init_extra=info))
    pattern = r'<xsecinfo neve="8" totxsec="(\S+)" varweights="yes" />'
    total = re.search(pattern, (tmp_path / "out.lhe").read_text())[1]
    assert float(total) == pytest.approx(summary.cross_section_after)


def test_skipped_events_pass_through_unchanged(tmp_path):
    other = events_of((2, -2, 21, 32), 1, extra="<rwgt><wgt id='a'> 1.0 </wgt></rwgt>\n")[0]
    text = lhe_text([other, *events_of(4, 1)])
    summary, _, _ = reweighted(tmp_path, text, skip_unsupported=True)
    assert lhe_event(other) in (tmp_path / "out.lhe").read_text()
    assert (summary.events, summary.reweighted, summary.skipped) == (2, 1, 1)
    assert summary.cross_section_after == pytest.approx(CROSS_SECTION * 17 / 18)
    summary, _, _ = reweighted(tmp_path, lhe_text([other]), skip_unsupported=True)
    assert re.sub(RECORD, b"", (tmp_path / "out.lhe").read_bytes()).decode() == lhe_text([other])
    assert summary.factor_mean is None


def test_twelve_gluons_have_no_leading_color(tmp_path):
    with pytest.raises(ValueError, match=r"event 1, line 8: it has 12 partons.* at most 11"):
        reweighted(tmp_path, lhe_text(events_of(12, 1)))


def test_gzip_in_and_out_and_never_twice(tmp_path):
    text = lhe_text(SIX_GLUONS)
    _, _, plain = reweighted(tmp_path, text)
    _, _, packed = reweighted(tmp_path, gzip.compress(text.encode()), "out.lhe.gz")
    np.testing.assert_array_equal(plain, packed)
    unpacked = gzip.decompress((tmp_path / "out.lhe.gz").read_bytes())
    assert unpacked == (tmp_path / "out.lhe").read_bytes()
    with pytest.raises(ValueError, match="line 3: colorsum has already reweighted"):
        colorsum.reweight(tmp_path / "out.lhe.gz", tmp_path / "twice.lhe")


def test_a_failure_leaves_the_old_output_and_the_input(tmp_path):
    text = lhe_text(events_of(4, 2500))[:-100]
    path, output = saved(tmp_path, text), saved(tmp_path, "an earlier result", "out.lhe")
    with pytest.raises(ValueError, match=r"event 2500, line 17506: .*truncated"):
        colorsum.reweight(path, output)
    assert (path.read_text(), output.read_text()) == (text, "an earlier result")
    assert set(tmp_path.iterdir()) == {path, output}


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_the_input_is_never_overwritten(link, tmp_path):
    path = saved(tmp_path, lhe_text(SIX_GLUONS))
    getattr(tmp_path / "alias", link)(path)
    for output in (path, tmp_path / "alias"):
        with pytest.raises(ValueError, match="is the input file"):
            colorsum.reweight(path, output)
    assert path.read_text() == lhe_text(SIX_GLUONS)


def test_a_full_disk_leaves_nothing(tmp_path):
    path = saved(tmp_path, lhe_text(events_of(4, 100)))
    colorsum.evaluate_file(path, expansion=True)  # the kernels are cached before the limit holds
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))"
    result = run_command("reweight", path, "-o", tmp_path / "out.lhe", before=limit)
    assert result.returncode != 0
    assert "out.lhe was not written" in result.stderr
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("244800 3 1", "244800 5 1", "line 5: in <init>, the weight strategy"),
        ("244800 3 1", "244800 3 2", "line 7: in <init>, expected 4 numbers"),
        ("</init>", "1.0 0.1 1.0 2\n</init>", "line 7: in <init>, NPRUP is 1, but more"),
    ],
)
def test_a_bad_init_block(old, new, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        reweighted(tmp_path, lhe_text(SIX_GLUONS).replace(old, new))


def test_bad_arguments(tmp_path):
    with pytest.raises(ValueError, match=r"needs Les Houches events .* is LHEH5"):
        colorsum.reweight(write_lheh5(tmp_path / "e.h5", SIX_GLUONS), tmp_path / "out.lhe")
    with pytest.raises(ValueError, match="'amplicol' or 'textbook'"):
        reweighted(tmp_path, lhe_text(SIX_GLUONS), leading_color="madgraph")
    with pytest.raises(ValueError, match=r"name it \.lhe"):
        reweighted(tmp_path, lhe_text(SIX_GLUONS), "out.h5")


def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch):
    for name in ("_BLOCK", "_CHUNK_BYTES"):  # so that a small file is many chunks
        monkeypatch.setattr(f"colorsum.events.formats.lhe.stream.{name}", 50_000)
    block = "".join(map(lhe_event, events_of(4, 500)))
    top, end = lhe_text([]).split("</init>\n")
    reweighted(tmp_path, lhe_text(events_of(4, 1)))  # loads the tables and kernels
    peaks = []
    for repeats in (4, 12):
        path = saved(tmp_path, f"{top}</init>\n{block * repeats}{end}")
        tracemalloc.start()
        summary = colorsum.reweight(path, tmp_path / "out.lhe")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert summary.reweighted == 500 * repeats
    assert peaks[1] - peaks[0] < 0.2 * 8 * len(block)  # of the text that was added


def test_command_reports_and_shows_progress(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("colorsum.tables.runtime.progress._DELAY_SECONDS", 0)
    monkeypatch.delenv("COLORSUM_PROGRESS", raising=False)
    command = ["reweight", str(saved(tmp_path, lhe_text(SIX_GLUONS))), "-o", str(tmp_path / "o")]
    assert main([*command, "--json"]) == 0
    printed = capsys.readouterr()
    after = json.loads(printed.out)["cross_section_after"]
    assert after == pytest.approx(CROSS_SECTION * parke_taylor_factors(SIX_GLUONS).mean())
    assert "reweighting:" in printed.err
    assert main(command) == 0
    report = capsys.readouterr().out
    assert re.search(r"cross section before +2\.5000000e\+03", report)
    assert f"{after:.7e}" in report
    assert "standard deviation" in report


@pytest.mark.parametrize("options", [{}, {"unweight": True, "seed": 1}])
@pytest.mark.parametrize(("suffix", "module"), [(".xz", lzma), (".bz2", bz2)])
def test_xz_and_bzip2_in_and_out(suffix, module, options, tmp_path):
    text = lhe_text(SIX_GLUONS)
    reweighted(tmp_path, text, **options)
    output = tmp_path / f"out.lhe{suffix}"
    colorsum.reweight(saved(tmp_path, module.compress(text.encode())), output, **options)
    assert module.decompress(output.read_bytes()) == (tmp_path / "out.lhe").read_bytes()


def test_standard_input_and_output(tmp_path, monkeypatch, capsysbinary):
    text = lhe_text(SIX_GLUONS)
    reweighted(tmp_path, text)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(text.encode()))))
    assert main(["reweight", "-", "-o", "-"]) == 0
    printed = capsysbinary.readouterr()
    assert printed.out == (tmp_path / "out.lhe").read_bytes()
    assert b"cross section after" in printed.err


def test_named_pipes(tmp_path):
    text, received = lhe_text(SIX_GLUONS), []
    reweighted(tmp_path, text)
    for name in ("in", "out"):
        os.mkfifo(tmp_path / name)
    ends = [
        threading.Thread(target=(tmp_path / "in").write_text, args=[text], daemon=True),
        threading.Thread(
            target=lambda: received.append((tmp_path / "out").read_text()), daemon=True
        ),
    ]
    for end in ends:
        end.start()
    colorsum.reweight(tmp_path / "in", tmp_path / "out")
    for end in ends:
        end.join()
    assert received == [(tmp_path / "out.lhe").read_text()]


def test_the_tables_are_never_overwritten(tmp_path):
    shipped = files("colorsum.tables") / "shipped" / "tables.h5"
    tables = shutil.copyfile(shipped, tmp_path / "tables")
    with pytest.raises(ValueError, match="is the table file"):
        colorsum.reweight(saved(tmp_path, lhe_text(SIX_GLUONS)), tables, tables=tables)
    assert tables.read_bytes() == shipped.read_bytes()


def test_the_summary_displays_itself(tmp_path):
    summary, _, _ = reweighted(tmp_path, lhe_text(SIX_GLUONS), unweight=True, seed=1)
    cells = re.findall(r"<t[hd] .*?>(.*?)</t[hd]>", summary._repr_html_())
    assert " ".join(map(html.unescape, cells)).split() == str(summary).split()
    assert "(from &lt;init&gt;)" in summary._repr_html_()


@pytest.mark.parametrize("spelling", ["{:g}", "{:.3f}"])
def test_momenta_with_few_digits(spelling, tmp_path):
    def printed(events):
        return re.sub(r"-?\d\.\d{16}E\S+", lambda n: spelling.format(float(n[0])), lhe_text(events))

    with pytest.warns(UserWarning, match=r"8 events have .* few digits, so the factors are good"):
        _, _, weights = reweighted(tmp_path, printed(SIX_GLUONS))
    np.testing.assert_allclose(weights, CROSS_SECTION * parke_taylor_factors(SIX_GLUONS), 1e-5)
    wrong = SIX_GLUONS[0].momenta.copy()
    wrong[3, 0] += 0.05
    with pytest.raises(ValueError, match=r"event 2, .*leg 3 .* off shell.* rounding"):
        reweighted(tmp_path, printed([SIX_GLUONS[0], replace(SIX_GLUONS[0], momenta=wrong)]))
