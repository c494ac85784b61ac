"""Files whose events are not those of tree-level QCD get a warning, or a message that says so."""

from dataclasses import replace

import numpy as np
import pytest
from event_samples import ampligluon_text, events_of, lhe_text, saved
from reweighted_samples import CASES

from colorsum import evaluate_file, reweight
from colorsum.cli.main import main

AS_IF_LEADING = {"leading_color": "amplicol"}


def with_card(folder, card, tag="MG5ProcCard"):
    """The card starts on line 4."""
    return saved(folder, lhe_text(events_of(4, 2), header=f"<{tag}>\n{card}\n</{tag}>\n"))


def test_electroweak_jets(tmp_path):
    path = CASES / "electroweak-jets.lhe"
    line = "pure QCD.*line 5, 'generate p p > j j QCD=0 QED=2', asks for electroweak vertices"
    with pytest.warns(UserWarning, match=f"values .*{line}"):
        assert "pure QCD" in evaluate_file(path).conventions["theory"]
    with pytest.warns(UserWarning, match=f"factors .*{line}"):
        assert "pure QCD" in str(reweight(path, tmp_path / "out.lhe", **AS_IF_LEADING))


def test_another_model_and_vanishing_helicities(tmp_path):
    with pytest.warns(UserWarning, match="pure QCD") as caught:
        assert evaluate_file(CASES / "other-model.lhe", helicities="file").values.tolist() == [0]
    model, couplings, zero = (str(warning.message) for warning in caught)
    assert "line 4, 'import model SMEFTsim_top_MwScheme_UFO'" in model
    assert "line 5, 'generate g g > g g NP=1'" in couplings
    assert "event 1 has a weight, but its own helicities give exactly 0" in zero
    with pytest.raises(ValueError, match=r"vanishes.*line 4, 'import model SMEFT"):
        reweight(CASES / "other-model.lhe", tmp_path / "out.lhe", **AS_IF_LEADING)


@pytest.mark.parametrize(
    ("card", "line", "cause"),
    [
        ("generate p p > j j QED=2", 4, "electroweak"),
        ("generate p p > j j QCD=0", 4, "electroweak"),
        ("generate p p > j j QCD<=2", 4, "electroweak"),
        ("generate p p > j j QED^2==2", 4, "electroweak"),
        ("generate p p > j j QED^2>0", 4, "electroweak"),
        ("<![CDATA[generate p p &gt; j j QE\\\nD=2]]>", 4, "electroweak"),
        ("generate p p > j j\r\nadd process p p > j j j qed = 2 @1", 5, "electroweak"),
        ("generate p p > j j QED=0 HIG=1", 4, "couplings of another model"),
        ("generate p p > j j [QCD]", 4, "loops"),
        ("generate p p > z > j j", 4, "a decay"),
        ("generate p p > z, z > j j", 4, "a decay"),
        ("generate p p > j j / g", 4, "a decay, or a choice of diagrams"),
        ("import model sm\nimport model heft\ngenerate p p > j j", 5, "another model"),
        ("import model /home/me/sm_with_gluinos", 4, "another model"),
        ("generate p p > j j WEIGHTED=4", 4, "electroweak"),
        ("generate p p > j j / b", 4, "a decay, or a choice of diagrams"),
        ("generate p p > e+ e- j j QED=4", 4, "electroweak"),
        ("generate p p > e+ ve j j QCD=0", 4, "electroweak"),
        ("generate p p > a 2j QED^2==4", 4, "electroweak"),
        ("generate p p > w+ j j QED=3, w+ > e+ ve", 4, "electroweak"),
        ("generate p p > z j j, z > e+ e-", 4, "a decay"),
        ("generate p p > z > l+ l- j", 4, "a decay"),
        ("generate p p > z j j", 4, "a decay"),
        ("generate p p > e+ e- j / a", 4, "a decay, or a choice of diagrams"),
        ("generate e+ e- > j j $ z", 4, "a decay, or a choice of diagrams"),
        ("import model sm-ckm\ngenerate p p > e+ ve j", 4, "quark mixing"),
        ("set complex_mass_scheme True\ngenerate p p > e+ ve", 4, "the complex-mass scheme"),
    ],
)
def test_madgraph_cards_beyond_qcd(card, line, cause, tmp_path):
    with pytest.warns(UserWarning, match=f"line {line}, .* asks for {cause}") as caught:
        evaluate_file(with_card(tmp_path, card))
    assert len(caught) == 1


SHERPA_3 = "PROCESSES:\n- 93 93 -> {}:\n    {}"


@pytest.mark.parametrize(
    ("card", "line", "cause"),
    [
        ("  Order: {QCD: 0, EW: 2}", 4, "electroweak"),
        ("Order (*,2);", 4, "electroweak"),
        ("MODEL: HEFT", 4, "another model"),
        ("NAME:=HEFT; MODEL=NAME", 4, "another model"),
        ("Process 93 93 -> 93 93; Max_Order (4,*)", 4, "electroweak"),
        ("Process 93 93 -> 93 93\n# Order (*,0)", 4, "electroweak"),
        ("Process 93 93 -> 93 93; Order (*,0);\nProcess 93 93 -> 6 -6", 5, "electroweak"),
        ("Process 93 93 -> 90 90 93{2}; Order (*,4)", 4, "electroweak"),
        ("NJET:=2\nProcess 93 93 -> 90 91 93{NJET}", 5, "electroweak"),
        ("Process 93 93 -> 23[a] 93\nDecay 23[a] -> 11 -11", 5, "a decay"),
        ("Process 93 93 -> 11 -11 93\nNo_Decay 22", 5, "a decay, or a choice"),
        ("CKM_ORDER 1\nProcess 93 93 -> 90 91", 4, "quark mixing"),
        (SHERPA_3.format("93 93", "CKKW: 20"), 5, "electroweak"),
        (SHERPA_3.format("93 93", "Order: {QCD: 2}"), 5, "electroweak"),
        (SHERPA_3.format("93 93", "Order:\n      QCD: Any\n      EW: Any"), 6, "electroweak"),
        (SHERPA_3.format("93 93", "Order: {EW: 0}\n    NLO_Mode: MC@NLO"), 7, "loops"),
        (SHERPA_3.format("23[a] 93", "Decay:\n    - 23[a] -> 11 -11"), 6, "a decay"),
        ("CKM:\n  Order: 3\n" + SHERPA_3.format("-11 12", "Order: {EW: 2}"), 4, "quark mixing"),
    ],
)
def test_sherpa_cards_beyond_qcd(card, line, cause, tmp_path):
    with pytest.warns(UserWarning, match=f"line {line}, .* asks for {cause}") as caught:
        evaluate_file(with_card(tmp_path, card, "SHRunCard"))
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("orders", r"line 8, 'Order \(0,2\)', asks for electroweak"),
        ("model", "line 5, 'MODEL HEFT', asks for another model"),
        ("no-orders", "line 8, 'Process 2 1 -> 2 1', .* limits no electroweak order"),
        ("loops", "line 10, 'NLO_QCD_Mode MC@NLO', asks for loops"),
    ],
)
def test_cards_of_sherpa_2(name, message):
    with pytest.warns(UserWarning, match=message) as caught:
        evaluate_file(CASES / f"sherpa-{name}.lhe")
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("card", "tag"),
    [
        *(
            (card, "MG5ProcCard")
            for card in (
                "import model sm-no_b_mass\ngenerate p p > j j\nadd process p p > 3j @2",
                "import model heft\nimport model models/loop_sm/\ngenerate g g > 2g",
                "generate p p > j j QED=2\ngenerate p p > j j QCD=99 QED=0 # not QED=2",
                "#generate p p > j j QED=2\ngenerate p p > j j / a z h WEIGHTED<=2",
                "generate p p > e+ e- j j QED=2\nadd process p p > l+ vl 3j QCD=3 QED<=2",
                "generate p p > a j j QED=1\nadd process p p > a j QCD=1 / a z",
                "generate p p > mu+ mu- j j QED^2==4 / h w+ t",
                "generate e+ e- > j j QCD=0\nadd process e- p > e- j j QCD=1",
                "define ell = e+ mu+ 11 13\ngenerate p p > ell ell j j QED=2",
                "generate p p > w+ j j, w+ > e+ ve\nadd process p p > w- > l- vl~ j",
                "generate p p > z j j QED=1, (z > vl vl~)",
                "import model sm-ckm\ngenerate p p > e+ e- j",
                "set complex_mass_scheme True\ngenerate p p > t t~",
            )
        ),
        *(
            (card, "SHRunCard")
            for card in (
                "MODEL: SM\nOrder: {QCD: 2, EW: 0}\nORDER_ALPHAS: 1",
                "MODEL SM; % MODEL HEFT\nProcess 93 93 -> 93 93; Order_EW 0; End process;",
                "Process 21 21 -> 6 -6 21\nProcess 11 -11 -> 93 93 93",
                "LJET:=0\nProcess 93 93 -> 90 90 93{4}; Order (*,2); NLO_QCD_Mode MC@NLO {LJET}",
                "Process 93 93 -> 24[a] 93 93; Decay 24[a] -> -11 12; Order (*,2)",
                "TAGS:\n  EWO: 1\n" + SHERPA_3.format("22 93 93{2}", "Order: {EW: $(EWO)}"),
                SHERPA_3.format("11 -11 93{3}", "Order: {QCD: 0, EW: 2}\n    NLO_Mode: None"),
            )
        ),
    ],
)
def test_what_is_computed_gets_no_warning(card, tag, tmp_path, capsys):
    assert main(["eval", str(with_card(tmp_path, card, tag))]) == 0
    printed = capsys.readouterr()
    assert "# theory: pure QCD" in printed.out
    assert printed.err == ""


def test_zeros_count_only_where_an_event_has_a_weight(tmp_path):
    zeros = events_of(4, 4, helicities=(1, 1, -1, -1))
    events = [*events_of(4, 1), replace(zeros[0], weight=0.0), *zeros[1:]]
    with pytest.warns(UserWarning, match="event 3 has a weight.*and so do 2 more"):
        evaluate_file(saved(tmp_path, lhe_text(events)), helicities="file")
    scan = evaluate_file(saved(tmp_path, ampligluon_text(zeros[0])), helicities="file")
    np.testing.assert_array_equal(scan.values, [0])


def test_decayed_tops(tmp_path):
    message = r"event 1, .*top quarks have decayed.*events from before the decay"
    with pytest.raises(ValueError, match=message):
        evaluate_file(CASES / "decayed-tops.lhe")
    with pytest.raises(ValueError, match=message):
        reweight(CASES / "decayed-tops.lhe", tmp_path / "out.lhe", **AS_IF_LEADING)
