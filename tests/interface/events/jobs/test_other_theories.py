"""Files whose events are not those of tree-level QCD get a warning, or a message that says so."""

from dataclasses import replace

import numpy as np
import pytest
from event_samples import ampligluon_text, events_of, lhe_text, saved
from reweighted_samples import CASES

from colorsum import evaluate_file, reweight
from colorsum.cli.main import main
from colorsum.events.formats.lhe.origin import origin_of
from colorsum.events.formats.lhe.theory import QUARK_MIXING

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
        ("generate p p > w+{0} j", 4, "a polarization"),
        ("generate p p > t{L} t~", 4, "a polarization"),
        ("generate p p > w+ j, w+ > e+{R} ve", 4, "a polarization"),
        ("generate p p > e+ e- j j aS=0", 4, "electroweak"),
        ("generate p p > e+ e- j aS=0", 4, "other orders"),
        ("generate u d > w+ d d, w+ > e+ ve @1 QED=4", 4, "electroweak"),
        ("generate u d > w+ d d, w+ > e+ ve @1 QCD=2", 4, "electroweak"),
        ("define l = e+ e- ve ve~\ngenerate p p > l l / z", 5, "a decay, or a choice"),
        ("generate u u~ > d d~ QED=2 QED=0", 4, "electroweak"),
        ("generate u u~ > d d~ EW=0", 4, "electroweak"),
        ("generate u u~ > d d~ QCD^2==2", 4, "electroweak"),
        ("generate p p > j j QED^2==-2", 4, "something .* not know"),
        ("generate p p > j j --diagram_filter", 4, "something .* not know: '--diagram_filter'"),
        ("generate p p > j j @1 new", 4, "something .* not know: 'new'"),
        ("generate p p > x x", 4, "something .* not know: 'x'"),
        ("generate", 4, "something .* not know"),
        ("set default_unset_couplings 2", 4, "something .* not know"),
        ("set new_scheme True\ncustomize_model", 4, "something .* not know: 'set new_scheme"),
        ("import model sm\nadd model taudecay_UFO", 5, "another model"),
        ("generate p p > ta+ ta- b b~", 4, "the exchange of a Higgs"),
        ("generate p p > ta+ ta- t t~ $ h", 4, "the exchange of a Higgs"),
        ("generate p p > h j j", 4, "a Higgs boson without the gluon vertex"),
        ("generate p p > t t~ h QED=3", 4, "electroweak"),
        ("import model heft\ngenerate p p > h j j QCD=2", 5, "electroweak"),
        ("import model heft\ngenerate p p > t t~ h", 5, "another vertex"),
        ("import model heft\ngenerate p p > h b b~ QED=0", 5, "another vertex"),
        ("import model heft\ngenerate g g > h, h > a a", 5, "a decay"),
        ("</MG5ProcCard><MGRunCard>\n -80 = polbeam1 ! beam\n</MGRunCard>", 5, "a polarized beam"),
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
        (SHERPA_3.format("93 93", "Max_Order: {QCD: 2}"), 6, "electroweak"),
        (SHERPA_3.format("93 93", "Order: {QCD: 1, EW: 1}"), 6, "electroweak"),
        (SHERPA_3.format("93 93", "Order: {EW: 0}\n    Max_N_TChannels: 0"), 7, "something"),
        (SHERPA_3.format("93 93", "Order: {EW: $(UNSET)}"), 6, "something"),
        ("Process 2 -2 -> 1 -1 21{1}; Order (2,*); CKKW 1", 4, "electroweak"),
        ("Process 93 93 -> 93 93 93{2}; Order (0,2)", 4, "electroweak"),
        ("Process 1 -1 -> 2 -2; Order (1,1)", 4, "electroweak"),
        ("Process 93 93 -> 93 93; Order(*,1)", 4, "electroweak"),
        ("ACTIVE[23] 0\nProcess 93 93 -> 11 -11", 4, "a decay, or a choice"),
        ("PARTICLE_DATA:\n  22:\n    Active: false", 6, "a decay, or a choice"),
        ("WIDTH_SCHEME=CMS\nProcess 93 93 -> 11 -11", 4, "the complex-mass scheme"),
        ("BEAM_POL_1 80.", 4, "something .* not know: 'BEAM_POL_1"),
        ("COUPLINGS: Alpha_QED 1", 4, "something"),
        ("EVENTS: [1", 3, "something .*YAML"),
        ("Process 93 93 -> 25 93; Order (*,1)", 4, "a Higgs boson without"),
        ("EVENTS: 1\n</SHRunCard><SHRunCard>\nMODEL: HEFT", 6, "another model"),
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
                "generate p p > j j aS=2 aEW=0\nadd process u u~ > d d~ QCD^2==4",
                "generate u u~ > d d~ EW^2=0\nadd process p p > j j QED==0 QCD>1",
                "generate u d > w+ d d, w+ > e+ ve @1 QED=2",
                "generate p p > ta+ ta- b b~ / h\nadd process p p > ta+ ta- t t~ $$ h",
                "generate p p > z | a > e+ e- j\nlaunch\nset nevents 10",
                "</MG5ProcCard><MGRunCard>\n 0.0 = polbeam1 ! 80 = polbeam2\n</MGRunCard>",
                "set complex_mass_scheme True\ngenerate p p > t t~",
            )
        ),
        *(
            (card, "SHRunCard")
            for card in (
                "ACTIVE[23]=0; ACTIVE[25] 0\nProcess : 93 93 -> 93 93 93{2}; Order (*,0)",
                SHERPA_3.format("93 93 93{2}", "Order: {QCD: 2}\n    CKKW: 20"),
                "MODEL HEFT; Process 93 93 -> 25 93{2}; Order (*,0,1); CKKW sqr(30/E_CMS)",
                "PARTICLE_CONTAINER 98[m:-1] l 11 -11 13 -13\nProcess 93 93 -> 98 98 93 93\n"
                "Order (*,2)\n(selector){\n Mass 11 -11 66 116\n}(selector)",
                SHERPA_3.format("93 93", "Order: {QCD: 2}\n    2->0:\n      NLO_Mode: MC@NLO"),
                "BEAMS: 2212\nSELECTORS:\n- [Mass, 11, -11, 66, E_CMS]\nHARD_DECAYS: {Enabled: 1}\n"
                "PARTICLE_DATA:\n  6: {Width: 0}\n" + SHERPA_3.format("6 -6", "Order: {EW: 0}"),
                "PROCESSES:\n- Process: 93 93 -> 93 93 93{0}\n  Order: {QCD: Any, EW: 0}",
                "(processes){\nProcess: 93 93 -> 6 -6\nOrder (*,0)\n}(processes)",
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


MERGED = "".join(f"\nadd process p p > {{0}} {'j ' * jets}{{1}} @{jets}" for jets in range(1, 5))
PREAMBLE = """set group_subprocesses Auto
set ignore_six_quark_processes False
set loop_optimized_output True
set low_mem_multicore_nlo_generation False
set gauge unitary
set complex_mass_scheme False
set max_npoint_for_channel 0
set nb_core 8
set lhapdf /opt/lhapdf-config
import model {}
define p = g u c d s u~ c~ d~ s~
define j = p
define ell+ = e+ mu+ ta+
define ell- = e- mu- ta-
define lep = ell+ ell-
define nu = vl vl~
define wpm = w+ w-
"""
FIVE_FLAVORS = "sm-ckm_no_b_mass\ndefine p = 21 2 4 1 3 -2 -4 -1 -3 5 -5 # pass to 5 flavors"


@pytest.mark.parametrize("model", ["sm", FIVE_FLAVORS, "loop_sm-ckm"])
@pytest.mark.parametrize(
    ("legs", "rest"),
    [
        ("ell+ ell-", ""),
        ("ell+ ell-", "/ h"),
        ("ell+ ell-", "$ t t~ h"),
        ("ell+ ell-", "QED=2 QCD=99"),
        ("ell+ vl", "$$ t t~ h"),
        ("ell- vl~", "$ t t~ h"),
        ("lep nu", "/ t t~"),
        ("vl vl~", ""),
        ("ta+ ta-", "QED<=2"),
        ("mu+ mu- b b~", ""),
        ("wpm", "QED=1"),
        ("w+", ", w+ > ell+ vl $$ t t~ h"),
        ("w-", "QED=1, (w- > ell- vl~)"),
        ("wpm", ", wpm > lep nu"),
        ("z", ""),
        ("z", ", z > vl vl~"),
        ("w+ > ell+ vl", ""),
        ("w+ b b~", "[LOonly=QCD]"),
        ("a", "QED=1"),
        ("a a", ""),
        ("j j", "QED=0"),
        ("b b~", "--no_warning=duplicate"),
        ("t t~", ""),
        ("t t~ a", ""),
        ("t t~ z", "QED=1"),
        ("t t~ wpm", ""),
        ("t t~ h", "QED=1 QCD=99"),
    ],
)
def test_the_usual_cards_of_experiments_are_understood(model, legs, rest):
    card = f"{PREAMBLE.format(model)}generate p p > {legs} {rest} @0{MERGED.format(legs, rest)}"
    parameters = (CASES / "ckm.lhe").read_text().partition("</MG5ProcCard>")[2]
    header = f"<MG5ProcCard>\n{card}\noutput sample -nojpeg\n</MG5ProcCard>{parameters}"
    assert set(origin_of(header.encode()).provenance.doubts) <= {QUARK_MIXING}


def test_a_sherpa_card_without_its_tag(tmp_path):
    card = "<!-- created by SHERPA 2.0.0\n(run){\n MODEL HEFT\n}(run) -->"
    with pytest.warns(UserWarning, match="line 5, 'MODEL HEFT', asks for another model"):
        evaluate_file(saved(tmp_path, lhe_text(events_of(4, 1), header=card)))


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
