"""Seeded damage to every format: the clean result or a named error, never anything else."""

import gzip
import random
import re

import numpy as np
import pytest
from event_samples import (
    ampligluon_text,
    event_table,
    events_of,
    lhe_text,
    particle_table,
    saved,
    write_lheh5,
)

import colorsum
from colorsum.events.errors import EventFileError
from colorsum.events.formats import source
from colorsum.events.formats.lhe import stream as lhe_stream
from colorsum.events.formats.numerals import to_float, to_float_and_mark

EXTRA = "<rwgt>\n<wgt id='a'> 2.0 </wgt>\n</rwgt>\n"
EVENTS = [*events_of(4, 1, extra=EXTRA), *events_of(5, 2), *events_of(4, 1, seed=2)]
TEXTS = {
    "lhe": lhe_text(EVENTS),
    "paper": "".join(map(ampligluon_text, EVENTS)),
    "bare": particle_table(EVENTS, header=()),
    "named": particle_table(EVENTS, ",", ("event", "pdg", "E", "px", "py", "pz")),
    "wide": event_table(EVENTS),
}
JUNK = [*" \t\n\r,;.-+eD09x<>/\"'\0\xe9", "nan", "inf", "1e999", "<!--", "<event>", "1_0", "\n\n"]
TRIALS = 400


def damaged(text, generator):
    """One slip that leaves every event in the file, though perhaps not intact."""
    place = generator.randrange(len(text))
    junk = generator.choice(JUNK)
    words = list(re.finditer(r"[^\s,]+", text))
    word = generator.choice(words)
    return generator.choice(
        [
            text[:place] + junk + text[place:],
            text[:place] + junk + text[place + 1 :],
            text[:place] + text[place + generator.randint(1, 30) :],
            text[: word.start()] + text[word.end() :],
            text[: word.start()] + junk + text[word.end() :],
            text[: word.end()] + " " + text[word.start() :],
        ]
    )


def values_or_none(path):
    try:
        return colorsum.evaluate_file(path, g_s=1).values
    except EventFileError:
        return None


@pytest.mark.parametrize("kind", TEXTS)
def test_damaged_text_is_never_misread(kind, tmp_path):
    clean = values_or_none(saved(tmp_path, TEXTS[kind]))
    generator, refused = random.Random(kind), 0
    for _ in range(TRIALS):
        text = damaged(TEXTS[kind], generator)
        values = values_or_none(saved(tmp_path, text))
        refused += values is None
        if values is not None:  # a slip in the last digits of a momentum is mere rounding
            np.testing.assert_allclose(values, clean, rtol=1e-3, err_msg=text)
    assert TRIALS / 4 < refused < TRIALS


@pytest.mark.filterwarnings("ignore::UserWarning")  # damage can hit a weight, or the generator
def test_reweighting_damaged_text_gives_a_whole_file_or_none(tmp_path):
    generator, output, written = random.Random(1), tmp_path / "out.lhe", 0
    for _ in range(TRIALS):
        path = saved(tmp_path, damaged(TEXTS["lhe"], generator))
        try:
            summary = colorsum.reweight(path, output)
        except EventFileError:
            assert list(tmp_path.iterdir()) == [path]
            continue
        assert summary.reweighted == len(colorsum.evaluate_file(output)) == len(EVENTS)
        assert summary.factor_mean == pytest.approx(8 / 9)
        assert np.isfinite([summary.cross_section_after, summary.error_after]).all()
        output.unlink()
        written += 1
    assert 0 < written < TRIALS


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_lhe_cut_anywhere_is_refused(pack, tmp_path):
    whole = pack(TEXTS["lhe"].rstrip().encode())
    for length in range(0, len(whole), 7):
        assert values_or_none(saved(tmp_path, whole[:length])) is None


@pytest.mark.parametrize("kind", ["npy", "lheh5", "gzip"])
def test_damaged_binary_files_are_never_misread(kind, tmp_path):
    path = tmp_path / "events.npy"
    if kind == "npy":
        np.save(path, [event.momenta for event in events_of(5, 2)])
    elif kind == "lheh5":
        write_lheh5(path, EVENTS)
    else:
        path.write_bytes(gzip.compress(TEXTS["wide"].encode(), mtime=0))
    whole, clean = path.read_bytes(), values_or_none(path)
    generator = random.Random(kind)
    for _ in range(100):
        place = generator.randrange(len(whole))
        assert values_or_none(saved(tmp_path, whole[:place])) is None
        if kind != "lheh5":  # HDF5 has no checksums, and its library trusts the file
            flipped = whole[:place] + bytes([whole[place] ^ 16]) + whole[place + 1 :]
            if (values := values_or_none(saved(tmp_path, flipped))) is not None:
                np.testing.assert_allclose(values, clean, rtol=1e-3)


@pytest.mark.parametrize("kind", TEXTS)
def test_block_boundaries_do_not_matter(kind, tmp_path, monkeypatch):
    path = saved(tmp_path, TEXTS[kind].replace("\n", "\r\n").encode("utf-16"))
    clean = colorsum.evaluate_file(path).values
    for block in range(64, 90):
        monkeypatch.setattr(source, "_BLOCK", block)
        monkeypatch.setattr(lhe_stream, "_BLOCK", block - 60)
        monkeypatch.setattr(lhe_stream, "_CHUNK_BYTES", block * 10)
        np.testing.assert_allclose(colorsum.evaluate_file(path).values, clean, rtol=1e-13)


def test_numbers_read_back_exactly_in_every_spelling():
    generator = random.Random(5)
    for _ in range(2000):
        value = generator.uniform(-1, 1) * 10.0 ** generator.randint(-200, 200)
        text = f"{value:.17E}"
        assert to_float(text) == to_float(text.replace("E", "D")) == value
        assert to_float(re.sub(r"E(?=[-+]\d{3})", "", text)) == value
        assert to_float_and_mark(text.replace(".", ",")) == (value, ",")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,234", 1.234),
        *((text, None) for text in ["1_0", "nan", "1e999", "1.2.3", "12,34.5", "5,", "1-100", ""]),
    ],
)
def test_thousands_separators_and_what_is_no_number(text, value):
    assert to_float_and_mark(text)[0] == value
