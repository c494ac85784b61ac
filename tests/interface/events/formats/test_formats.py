"""Every format, and the ways that people save it, reads like the clean file or says why not."""

import gzip
import re
from dataclasses import replace

import h5py
import numpy as np
import pytest
from event_samples import (
    ampligluon_text,
    event_table,
    events_of,
    lhe_text,
    particle_table,
    saved,
    squared,
    write_lheh5,
)

from colorsum import evaluate_file
from colorsum.events.formats.detection import read_pieces
from colorsum.events.formats.reading import Reading
from colorsum.events.formats.source import open_text

EVENTS = [*events_of(4, 2), *events_of(6, 1), *events_of(5, 1)]
TEXTS = {
    "lhe": lhe_text(EVENTS),
    "paper": "".join(map(ampligluon_text, EVENTS)),
    "bare": particle_table(EVENTS, header=()),
    "named": particle_table(EVENTS, header=("PZ", "event", "e", "Px", "pY")),
    "wide": event_table(EVENTS, " "),
}
SAVED_AS = {
    "clean": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "tabs": lambda text: text.replace(" ", "\t"),
    "empty rows": lambda text: text.replace("\n", "\n \n"),
    "comment lines": lambda text: text.replace("\n", "\n# run 1 2 3 4\n"),
    "trailing comments": lambda text: re.sub(r"(\d)\n", r"\1 # 5 TeV\n", text),
    "fortran": lambda text: (
        re.sub(r"(\d\.\d+)(?:[eE]([-+]\d+))?", r"\1D\2", text)
        .replace("D ", "D0 ")
        .replace("D\n", "d+00\n")
    ),
    "title": lambda text: ("Café run 7, 13 TeV\n" + text).encode("cp1252"),
}
CELLS_SAVED_AS = {
    "commas": lambda text: re.sub(r"(?<=\S) +", ",", text),
    "commas and spaces": lambda text: re.sub(r"(?<=\S) +", ", ", text),
    "semicolons": lambda text: re.sub(r"(?<=\S) +", ";", text).replace("\n", ";;\n;;;\n"),
    "decimal commas": lambda text: text.replace(".", ","),
    "european": lambda text: re.sub(r"(?<=\S) +", ";", text).replace(".", ","),
    "quoted": lambda text: re.sub(r'" +"', '","', re.sub(r"\S+", r'"\g<0>"', text)),
    "in one cell of a sheet": lambda text: re.sub(r".+", r'"\g<0>",,', text),
    "typographic minus": lambda text: text.replace("-", "\u2212"),
    "lower case": str.lower,
    "code fence": lambda text: f"```text\n{text}```\n",
}


@pytest.fixture(scope="module")
def expected():
    return squared(EVENTS)


@pytest.mark.parametrize("change", SAVED_AS)
@pytest.mark.parametrize("kind", TEXTS)
def test_text_reads_like_the_clean_file(kind, change, tmp_path, expected):
    result = evaluate_file(saved(tmp_path, SAVED_AS[change](TEXTS[kind])))
    np.testing.assert_allclose(result.values, expected, rtol=1e-12)


@pytest.mark.parametrize("change", CELLS_SAVED_AS)
@pytest.mark.parametrize("kind", ["paper", "bare", "named", "wide"])
def test_separators_and_decimal_marks(kind, change, tmp_path, expected):
    result = evaluate_file(saved(tmp_path, CELLS_SAVED_AS[change](TEXTS[kind])))
    np.testing.assert_allclose(result.values, expected, rtol=1e-12)


@pytest.mark.parametrize(
    "header",
    [
        "# pz E px py",
        "# columns: pz, E, px, py",
        "p_z [GeV]  Energy (GeV)  p_x [GeV]  p_y [GeV]",
        "Momenta E px py pz of a run\np3 p0 p1 p2\n--------",
    ],
)
def test_headers_as_people_write_them(header, tmp_path, expected):
    rows = particle_table(EVENTS, header=("pz", "E", "px", "py")).partition("\n")[2]
    result = evaluate_file(saved(tmp_path, f"{header}\n{rows}"))
    np.testing.assert_allclose(result.values, expected, rtol=1e-12)


def test_running_numbers_notes_and_a_repeated_header(tmp_path, expected):
    text = particle_table(EVENTS, ",", ("particle", "remark", "E", "px", "py", "pz"))
    result = evaluate_file(saved(tmp_path, text.replace("a note", "run #3") + text))
    np.testing.assert_allclose(result.values, np.tile(expected, 2), rtol=1e-12)


def test_one_event_per_row_with_numbered_columns(tmp_path, expected):
    names = [f"{name}{leg}" for leg in range(1, 7) for name in ("E", "px", "py", "pz")]
    rows = [names, *(row.split(",") for row in event_table(EVENTS).split())]
    text = "".join(",".join((row + [""] * 24)[:24][::-1]) + "\n" for row in rows)
    np.testing.assert_allclose(evaluate_file(saved(tmp_path, text)).values, expected, rtol=1e-12)


def test_a_soft_last_gluon_stays_in_its_event(tmp_path):
    hard = events_of(4, 1)[0].momenta
    soft = np.array([1.0, 0.6, 0.0, 0.8]) * 1e-3
    total = hard[0] + hard[1] - soft
    direction = np.array([1.0, 0.0, 0.6, -0.8])
    metric = np.array([1, -1, -1, -1])
    third = direction * (total**2 @ metric) / (2 * (total * direction) @ metric)
    event = replace(events_of(5, 1)[0], momenta=np.array([*hard[:2], third, total - third, soft]))
    result = evaluate_file(saved(tmp_path, particle_table([event, *EVENTS], header=())))
    np.testing.assert_allclose(result.values, squared([event, *EVENTS]), rtol=1e-9)


def test_table_with_codes_and_helicities(tmp_path):
    events = events_of((21, -1, 21, -1, 21), 2, helicities=(1, -1, 1, -1, -1)) + EVENTS
    text = particle_table(events, ";", ("pdg", "helicity", "E", "px", "py", "pz"))
    for content in (text, re.sub(r"(?m)^-1;", "d~;", text).replace("\n21;", "\ng;")):
        result = evaluate_file(saved(tmp_path, content), helicities="file")
        np.testing.assert_allclose(result.values, squared(events, fixed=True), rtol=1e-12)


def with_line(text, line, change):
    lines = text.split("\n")
    lines[line - 1] = change(lines[line - 1])
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("kind", "line", "change", "message"),
    [
        ("bare", 3, lambda row: row.replace(".", ","), "line 3: .*different decimal marks"),
        ("bare", 1, lambda row: "7 " + row, "line 1: this row has 5 columns"),
        ("bare", 6, lambda row: "nan " + row.split(" ", 1)[1], "line 6: E is 'nan'"),
        ("bare", 7, lambda row: "", "event 2, line 5: .*do not conserve momentum"),
        ("bare", 1, lambda row: "-" + row, "line 1: the energy is -500"),
        ("wide", 1, lambda row: row.replace("500.0", "#DIV/0!", 1), "line 1: E is '#DIV/0!'"),
        ("wide", 2, lambda row: row.replace("500.0", "#N/A", 1), "line 2: E is '#N/A'"),
        ("wide", 2, lambda row: row + ' "a', "line 2: a quote is not closed"),
        ("wide", 1, lambda row: "x" + row, "line 1: E is 'x500"),
        ("named", 1, lambda row: row.replace("PZ", "pt"), "line 1: .*no column pz"),
        ("named", 1, lambda row: row.replace("event", "energy"), "line 1: columns 2 and 3"),
        ("named", 4, lambda row: row + " 1", "line 4: this row has 6 columns"),
        ("named", 4, lambda row: "", "event 1, line 2: this event has 3 particles"),
        ("paper", 2, lambda row: "FINAL_GLUONS 3", "line 2: FINAL_GLUONS 3 calls for 5 rows"),
        ("paper", 9, lambda row: "", "line 10: expected a number or END_MOMENTA"),
        ("paper", 12, lambda row: "+1 0 +1 +1", "line 12: each helicity must be"),
        ("paper", 14, lambda row: "AMPLIGLUON_EVENT_V2", "line 14: expected AMPLIGLUON_EVENT_V1"),
        ("lhe", 8, lambda row: "", "line 14: '</event>' follows"),
        ("lhe", 14, lambda row: "", "event 1, line 8: this event has no </event>"),
        ("lhe", 18, lambda row: "", "event 2, line 21: particle 4 of 4: expected 13 numbers"),
        ("lhe", 18, lambda row: row.replace("E+", "X+"), "event 2, line 18: .*not a finite number"),
        ("lhe", 18, lambda row: row + " 1.0", "event 2, line 18: .*but found more"),
        ("lhe", 18, lambda row: row.replace("21 -1", "21.5 -1"), "line 18: .*not a whole number"),
        ("lhe", 18, lambda row: row.replace("21 -1", "21 7"), "event 2, .*status 7"),
        ("lhe", 18, lambda row: row.replace("5.0", "6.0"), "event 2, line 15: "),
        ("lhe", 7, lambda row: "", "line 4: <init> has no </init>"),
    ],
)
def test_a_fault_is_named_with_its_line(kind, line, change, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        evaluate_file(saved(tmp_path, with_line(TEXTS[kind], line, change)), skip_unsupported=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"just words\n", "found no events"),
        (b"PK\x03\x04 and so on", "zip archive"),
        (b"\x89HDF\r\n\x1a\n" + bytes(50), "truncated or damaged"),
        (lhe_text([]), "holds no events"),
        (TEXTS["lhe"] * 2, "several files were joined"),
        (gzip.compress(TEXTS["lhe"].encode())[:-200], r"event \d, line \d+: the gzip stream ends"),
        (gzip.compress(TEXTS["wide"].encode())[:-4], "gzip stream ends early"),
        (TEXTS["bare"].encode("utf-16")[:-1], "not valid utf-16"),
        (particle_table(EVENTS, ",").replace(".", ","), "decimal commas need another separator"),
        (particle_table(EVENTS, header=("pz", "py", "px", "E"))[11:], "unless a header names them"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_an_unusable_file_says_why(content, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        evaluate_file(saved(tmp_path, content))


def test_an_event_that_lost_both_tags_is_not_dropped(tmp_path):
    text = with_line(with_line(TEXTS["lhe"], 15, lambda row: ""), 21, lambda row: "")
    with pytest.raises(ValueError, match=r"line 16: .*outside any <event>"):
        evaluate_file(saved(tmp_path, text))


def test_two_merged_events_are_not_read_as_one(tmp_path):
    text = TEXTS["lhe"].replace("</event>\n<event>\n", "", 1)
    with pytest.raises(ValueError, match=r"event 1, line 13: .*two events may have merged"):
        evaluate_file(saved(tmp_path, text))


@pytest.mark.parametrize("write", [lhe_text, event_table])
def test_large_events_come_in_small_pieces_with_honest_progress(write, tmp_path):
    path = saved(tmp_path, write(events_of(11, 10)))
    with open_text(path) as source:
        done = [piece.done for piece in read_pieces(source, Reading())]
    np.testing.assert_allclose(done[:10], np.arange(1, 11) / 10, atol=0.02)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(FileNotFoundError, match="no such file"):
        evaluate_file(tmp_path / "absent.lhe")
    with pytest.raises(OSError, match="is a folder"):
        evaluate_file(tmp_path)


def test_tags_in_comments_and_words_after_the_numbers(tmp_path, expected):
    header = "<!-- <init> </header> -->\n<![CDATA[ </header> <event> ]]>\n\x01\x0c & <\n"
    text = lhe_text([replace(event, extra="1 2 3\n#aMC 4\n") for event in EVENTS], header=header)
    text = text.replace("<event>\n", "<!-- <event> -->\n<event npLO=' 2 '>\n<!-- a\nnote -->\n")
    text = text.replace(" 1.0\n", " 1.0 gluon\n") + "# the end\n"
    np.testing.assert_allclose(evaluate_file(saved(tmp_path, text)).values, expected, rtol=1e-12)


def test_paper_file_gives_its_coupling_and_each_helicity_row(tmp_path):
    event = events_of(5, 1)[0]
    rows = [(1, 1, 1, 1, 1), (1, -1, 1, -1, 1), (1, 1, -1, -1, -1)]
    path = saved(tmp_path, ampligluon_text(event, rows, coupling=1.25))
    result = evaluate_file(path, helicities="file")
    each = [replace(event, helicities=row) for row in rows]
    np.testing.assert_allclose(result.values, squared(each, fixed=True) * 1.25**6, rtol=1e-12)
    assert result.events.tolist() == [1, 1, 1]
    assert result.helicities == ["+++++", "+-+-+", "++---"]
    assert evaluate_file(path, g_s=1).values == pytest.approx(squared([event]), rel=1e-12)


def test_npy_of_many_events_or_one(tmp_path):
    events = events_of((2, -2, 21, 21), 2500)
    momenta = np.array([event.momenta for event in events])
    np.save(tmp_path / "many.npy", np.asfortranarray(momenta).astype(">f8"))
    np.save(tmp_path / "one.npy", momenta[-1])
    many = evaluate_file(tmp_path / "many.npy", process="u u~ > g g")
    np.testing.assert_allclose(many.values[::100], squared(events[::100]), rtol=1e-12)
    assert many.events.tolist() == list(range(1, 2501))
    assert evaluate_file(tmp_path / "one.npy").processes == ["g g > g g"]
    with pytest.raises(ValueError, match="4 momenta, but the process has 5"):
        evaluate_file(tmp_path / "one.npy", process=5)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.zeros((3, 4, 6)), r"shape \(3, 4, 6\)"),
        (np.zeros((3, 4, 4), complex), "real numbers"),
        (np.array([{}], object), "not an array of numbers"),
        (np.zeros((0, 4, 4)), "no events"),
        (np.full((1, 4, 4), np.nan), "event 1: .*finite"),
    ],
)
def test_bad_arrays(array, message, tmp_path):
    np.save(tmp_path / "bad.npy", array)
    with pytest.raises(ValueError, match=message):
        evaluate_file(tmp_path / "bad.npy")


@pytest.mark.parametrize("attribute", ["properties", None])
def test_lheh5_filler_events_keep_their_place(attribute, tmp_path, expected):
    path = write_lheh5(tmp_path / "e.hdf5", [EVENTS[0], None, *EVENTS[1:], None], attribute)
    result = evaluate_file(path)
    np.testing.assert_allclose(result.values, [expected[0], np.nan, *expected[1:], np.nan])
    with pytest.raises(ValueError, match="'spin' column is never -1"):
        evaluate_file(path, helicities="file")


def test_lheh5_counts_that_include_the_padding(tmp_path, expected):
    path = write_lheh5(tmp_path / "e.hdf5", EVENTS)
    with h5py.File(path, "r+") as file:
        file["events"][:, 1] = 6
        file["events"][...] = file["events"][...][::-1]
    np.testing.assert_allclose(evaluate_file(path).values, expected[::-1])


def test_broken_lheh5(tmp_path):
    path = write_lheh5(tmp_path / "e.hdf5", EVENTS)
    with h5py.File(path, "r+") as file:
        file["events"][2, 2] = 1000
    with pytest.raises(ValueError, match="event 3: its 6 particles from row 1000"):
        evaluate_file(path)
    with h5py.File(path, "r+") as file:
        del file["particles"]
    with pytest.raises(ValueError, match="no table named 'particles'"):
        evaluate_file(path)
