"""Les Houches files as generators and people write them, through `eval` and `reweight`."""

import re
from xml.etree import ElementTree

import numpy as np
import pylhe
import pytest
from event_samples import events_of, lhe_text, saved, squared
from reweighted_samples import CASES, reweighted

import colorsum

EVENTS = events_of(4, 2, weight=9.0, extra="<rwgt>\n<wgt id='a'> 18 </wgt>\n</rwgt>\n")
TEXT = lhe_text(EVENTS, 4)


def naming(text):
    return lhe_text(EVENTS, 4, header=None).replace("<init>", f"{text}\n<init>")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("<header><generator name='NewGen' version='2'/></header>", "NewGen"),
        ("<header><generator version='2'> NewGen </generator></header>", "NewGen"),
        ("<header><generator name='AmpliCol'/><generator name='MadSpin'/></header>", "MadSpin"),
        ("<header><MGVersion>2.9</MGVersion><!-- unlike AmpliCol --></header>", "MadGraph"),
        ("<header><generator name='AmpliCol'/><MG5ProcCard/></header>", "MadGraph"),
        ("<header><SHRunCard></SHRunCard></header>", "Sherpa"),
        ("<!-- file generated with POWHEG-BOX-V2 -->", "POWHEG"),
        ("<!--\n  File written by Pythia8::LHAup\n-->", "Pythia"),
        ("<header>\n# WHIZARD 3.1\n</header>", "WHIZARD"),
        ("<!-- events created by NewGen v1.2 -->", "NewGen"),
    ],
)
def test_another_generator_is_refused_unless_leading_color_is_stated(text, name, tmp_path):
    with pytest.raises(ValueError, match=f"generator '{name}'.*full color.*--leading-color"):
        reweighted(tmp_path, naming(text))
    assert not (tmp_path / "out.lhe").exists()
    assert reweighted(tmp_path, naming(text), leading_color="amplicol")[2] == pytest.approx([8, 8])


def test_a_comment_after_init_names_the_generator_too(tmp_path):
    with pytest.raises(ValueError, match="generator 'Alpgen'"):
        reweighted(tmp_path, naming("").replace("</init>", "</init>\n<!-- Alpgen -->"))


@pytest.mark.parametrize(
    "text",
    [
        "<!-- from AmpliCol -->",
        "<header><generator name='pyAmpliCol'/><!-- to be showered by Pythia --></header>",
    ],
)
def test_amplicol_needs_no_statement(text, tmp_path):
    assert reweighted(tmp_path, naming(text))[2] == pytest.approx([8, 8])


@pytest.mark.parametrize("text", ["", "<!-- written by hand, with salt and peppercorns -->"])
def test_no_generator_is_a_warning(text, tmp_path):
    with pytest.warns(UserWarning, match="names no generator.*--leading-color"):
        assert reweighted(tmp_path, naming(text))[2] == pytest.approx([8, 8])


@pytest.mark.parametrize("process_id", ["1", "0"])
def test_a_filler_event_keeps_its_place(process_id, tmp_path):
    text = (CASES / "filler-event.lhe").read_text().replace(" 6 1 0.0", f" 6 {process_id} 0.0")
    text = text.replace("-4 1\n", "-4 2\n1.0 0.1 1.0 2\n")
    values = colorsum.evaluate_file(saved(tmp_path, text)).values
    filler = re.search(r"(?s)<event trials.*?</event>\n", text)[0]
    others = colorsum.evaluate_file(saved(tmp_path, text.replace(filler, ""))).values
    np.testing.assert_array_equal(values, [others[0], np.nan, others[1]])
    summary, _, weights = reweighted(tmp_path, text, leading_color="amplicol")
    assert (summary.reweighted, summary.skipped, weights[1]) == (2, 1, 0)
    assert filler in (tmp_path / "out.lhe").read_text()


def test_events_without_particles_and_rows_of_padding(tmp_path):
    text = TEXT.replace("<event>\n 4", "<event>\n 0 1 0 0 0 0\n</event>\n<event>\n 5")
    text = text.replace("<rwgt>", "0 0 0 0 0 0 0 0 0 0 0 0 0\n<rwgt>")
    values = colorsum.evaluate_file(saved(tmp_path, text)).values
    np.testing.assert_allclose(values[1::2], squared(EVENTS), rtol=1e-12)
    assert np.isnan(values[::2]).all()


def test_a_weight_whose_name_holds_a_bracket(tmp_path):
    text = (CASES / "weight-id.lhe").read_text()
    _, _, weights = reweighted(tmp_path, text, leading_color="amplicol")
    named = [e.weights["ptj>30"] for e in pylhe.LHEFile.fromfile(tmp_path / "out.lhe").events]
    np.testing.assert_allclose(named, 2 * weights, rtol=1e-15)
    assert (weights != 1).all()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<event>", "<event cut='pt>30' note=\"it's > 1\">"),
        ("<event>", "<event\n  a = '1>\n2'\n>"),
        ("<event>", "<event path='a/'>\n<?note </event> ?>"),
        ("</event>", "</event\n>"),
        ("<init>", "<init note='>'>"),
        ("<header>", "<header note='/>'>"),
        ('"3.0">', "\"3.0\" note='>'><?note <event> ?>"),
        ("<Les", '<?xml version="1.0"?>\n<!DOCTYPE LesHouchesEvents>\n<Les'),
        ("id='a'>", "id='a' cut=\"x/>\"\n>"),
        (" 18 ", "<!-- 5 --> 18 <!-- 6 -->"),
        (" 18 ", "<![CDATA[18]]>"),
        ("<rwgt>", "<![CDATA[<wgt>]]><rwgt><wgt id='b>'/>"),
    ],
)
def test_any_legal_xml_in_a_tag(old, new, tmp_path, monkeypatch):
    monkeypatch.setattr("colorsum.events.formats.lhe.stream._BLOCK", 1)
    monkeypatch.setattr("colorsum.events.formats.source._BLOCK", 100)
    path = saved(tmp_path, TEXT.replace(old, new))
    ElementTree.parse(path)
    np.testing.assert_allclose(colorsum.evaluate_file(path).values, squared(EVENTS), rtol=1e-12)
    colorsum.reweight(path, tmp_path / "out.lhe")
    root = ElementTree.parse(tmp_path / "out.lhe").getroot()
    assert [float(e.text.split()[2]) for e in root.iter("event")] == pytest.approx([8, 8])
    assert [float(w.text) for w in root.iter("wgt") if w.text] == pytest.approx([16, 16])


@pytest.mark.parametrize(
    ("name", "slip"),
    [
        *(("event", slip) for slip in ("</evnt>", "</Event>", "<\\event>", "</event", "/event>")),
        ("event", "<event/>"),
        ("event", "</ event>"),
        ("init", "</int>"),
        ("header", "</heder>"),
        ("LesHouchesEvents", "</LesHouchesEvent>"),
        ("wgt", "</wgtt>"),
    ],
)
@pytest.mark.parametrize("which", [str.find, str.rfind])
def test_a_mistyped_closing_tag_is_named(name, slip, which, tmp_path):
    place = which(TEXT, f"</{name}>")
    text = TEXT[:place] + slip + TEXT[place + len(name) + 3 :]
    line = 1 + TEXT.count("\n", 0, place)
    message = f"line {line}: .*{re.escape(repr(slip))} is a mistyped </{name}>"
    with pytest.raises(ValueError, match=message):
        reweighted(tmp_path, text)


def test_a_file_cut_inside_its_last_tag_is_truncated(tmp_path):
    with pytest.raises(ValueError, match="truncated"):
        colorsum.evaluate_file(saved(tmp_path, TEXT[:-4]))


@pytest.mark.parametrize("weight", ["9\0.5", "0x9"])
def test_what_only_the_c_library_takes_for_a_number(weight, tmp_path):
    with pytest.raises(ValueError, match=r"event 1, line 9: XWGTUP .* not a finite number"):
        reweighted(tmp_path, TEXT.replace("9.00000000E+00", weight))
