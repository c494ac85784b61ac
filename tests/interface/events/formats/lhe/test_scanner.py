"""The compiled scanner changes nothing: not a number, a byte or a message of the Python readers."""

import gzip
import random
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from event_samples import events_of, lhe_text, run_command, saved, shared
from generator_styles import STYLES, styled
from reweighted_samples import CASES

from colorsum.events.errors import EventFileError
from colorsum.events.formats.lhe import events, scanning, stream, weights
from colorsum.events.formats.lhe.stream import LheStream
from colorsum.events.formats.source import TextSource

EXTRAS = [
    "",
    "#color 1 2 3\n#rwgt 1 2 3.5\n",
    "<mgrwt>\n<asrwt>0</asrwt>\n</mgrwt>\n<rwgt>\n<wgt id='1'> +7.5e+08 </wgt>\n</rwgt>\n",
    '<weights>\n1.5 -2D0\n3 </weights><weight name="a>b" born="1">4.25</weight>\n',
    "#new weight,renfact,facfact,pdf1,pdf2 1.25E+01 1 1\n",
]
PIECES = [
    *"019-+.eDx,#<>/='\"&",
    *("-1", "1e5", "1e999", "nan", "0.5"),
    *" \t\n\r\0\f\v\x1c\x85\xa0",
    *("<!--", "-->", "<!--x-->", "<?", "?>", "<![CDATA[", "]]>", "<header>", "</init>"),
    *("<event>", "</event>", "<event/>", "<eventgroup>", "</LesHouchesEvents>"),
    *("<wgt>", "</wgt>", "<wgt/>", "<weights>", "</weights>", "</weight>", "<weightinfo>"),
    *(" a='1'", ' b = "<"', "\n21 -1 0 0 1 2 0 0 1 1 0 0 9\n", EXTRAS[4], EXTRAS[4][:37]),
]
ARRAYS = "numbers counts process_ids weights couplings codes status momenta masses helicities"


def outcome(data):
    """All that reading and reweighting make of a file, up to its first fault."""
    found = []
    try:
        for chunk in LheStream(TextSource("file", BytesIO(data))).chunks():
            found += [chunk.spans.tolist(), chunk.first_event, chunk.first_line]
            batch = chunk.load()
            found += [getattr(batch, name).tobytes() for name in ARRAYS.split()]
            factors = np.resize([8 / 9, 1.0, 1.1e10], len(batch))
            changed = weights.with_weights(chunk, batch.weights * factors, factors)
            found += [changed.data, changed.spans.tolist()]
    except EventFileError as error:
        found.append(str(error))
    return found


@pytest.fixture
def compared(monkeypatch):
    def compare(data):
        monkeypatch.setattr(scanning, "_FEWEST_EVENTS", 10**9)
        monkeypatch.setattr(scanning, "_FEWEST_BYTES", 10**9)
        judged = outcome(data)
        monkeypatch.setattr(scanning, "_FEWEST_EVENTS", 0)
        assert outcome(data) == judged, data[-3000:]
        return judged

    return compare


def sample():
    plain = events_of(4, 4) + events_of(7, 1)
    text = lhe_text(
        [replace(event, extra=x) for event, x in zip(plain, EXTRAS, strict=True)], digits=9
    )
    return text.replace("<event>", "<event npLO=' -1 ' trials=\"2\">", 2)


@pytest.mark.parametrize(
    "name",
    [
        *STYLES,
        "pp_3j.lc.lhe",
        "pp_tt1j.fc.lhe",
        "public/madgraph5-3.5.8-pp_to_jj.lhe.gz",
        "public/powheg-box-v2-trijet.lhe",
        "public/sherpa-3.0.1-eejjj.lhe",
    ],
)
def test_files_of_generators_need_no_judge(name, compared, monkeypatch):
    data = styled(name).encode() if name in STYLES else shared(name).read_bytes()
    data = gzip.decompress(data) if name.endswith(".gz") else data
    judged = compared(data)
    monkeypatch.delattr(events.LheChunk, "_read_event")
    monkeypatch.delattr(weights, "_new_weights")
    assert outcome(data) == judged
    assert not isinstance(judged[-1], str)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_the_sample_needs_no_judge(ending, compared, monkeypatch):
    data = sample().replace("\n", ending).encode()
    judged = compared(data)
    monkeypatch.delattr(events.LheChunk, "_read_event")
    monkeypatch.delattr(weights, "_new_weights")
    assert outcome(data) == judged


def test_the_small_cases(compared):
    assert all(compared(path.read_bytes()) for path in CASES.glob("*.lhe"))


def test_a_weight_may_precede_the_first_line(compared):
    text = lhe_text(events_of(4, 1)).replace("<event>\n", f"<event>\n{EXTRAS[4]}")
    assert b"pdf2 1.1111111111111111E+01 1 1\n 4 1 2.22222222" in compared(text.encode())[-2]


def test_a_comment_does_not_hide_a_lost_particle(compared):
    row = "21 -1 0 0 1 2 0 0 1 1 0 0 9\n"
    for extra, is_lost in (f"<!-- a -->{row}", True), (f"<!--\n{row}-->\n", False):
        found = compared(lhe_text(events_of(4, 1, extra=extra)).encode())
        assert ("more particles follow" in str(found[-1])) == is_lost


def test_dense_events_outgrow_the_scanners_room(compared):
    event = "<event>\n1 1 1 1 1 1\n" + "1 " * 13 + "\n<weights>" + "1 " * 20 + "</weights></event>"
    data = lhe_text([]).replace("</LesH", event * 50 + "</LesH").encode()
    assert not isinstance(compared(data)[-1], str)


@pytest.mark.parametrize(
    ("seed", "files"), [(1, 1500), pytest.param(2, 30_000, marks=pytest.mark.long)]
)
def test_damaged_files(seed, files, compared, monkeypatch):
    monkeypatch.setattr(stream, "BATCH_EFFORT", 3)
    generator, text, refused = random.Random(seed), sample(), 0
    places = range(text.index("<event"), len(text))
    marked = [at + shift for at in places if text[at] in "<>#\n" for shift in (0, 1)]
    for _ in range(files):
        changed = text
        for _ in range(generator.choice([1, 1, 2, 3])):
            at = generator.choice(generator.choice([places, marked]))
            piece = generator.choice(["", *generator.choices(PIECES, k=4)])
            changed = changed[:at] + piece + changed[at + generator.choice([0, 0, 1, 2, 9]) :]
        refused += isinstance(compared(changed.encode("latin-1"))[-1], str)
    assert 0.2 < refused / files < 0.9


def test_a_short_file_does_not_load_the_scanner(tmp_path):
    probe = (
        "import atexit, sys\n"
        "atexit.register(lambda: print('colorsum.events.formats.lhe.scanner' in sys.modules))"
    )
    done = run_command("eval", saved(tmp_path, lhe_text(events_of(4, 100))), before=probe)
    assert "evaluated: 100," in done.stdout
    assert done.stdout.endswith("False\n")
