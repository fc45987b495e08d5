"""Reading many cells at once gives what reading each on its own gives."""

import csv
import io
import random
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from brise.analysis.settings import Settings
from brise.analysis.workbench import Workbench
from brise.data.choices import FileOptions
from brise.data.columns import number_blocks, parsing, suspects, vocabulary
from brise.data.columns.cells import Cells
from brise.data.readers import Source, frame_cells, read_source, splitting
from brise.data.readers.grid import Grid
from brise.data.storage import Slot
from brise.data.table import Column, unique_names
from brise.errors import InputError

PIECES = ["a", "1", "2.5", "", " ", "é", "\xa0", '"q"', '""', '"a,b"', '" ;"', '"x""y"', '"l\nm"', '"', "\t"]


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "§"])
def test_cells_are_those_of_the_csv_module(separator, monkeypatch):
    draw, compared = random.Random(1), 0
    for _ in range(150):
        monkeypatch.setattr(splitting, "_BYTES_AT_ONCE", draw.choice([1, 12, 1000]))
        pieces = draw.sample(PIECES, 4)
        lines = [separator.join(draw.choices(pieces, k=draw.randint(0, 4))) for _ in range(5)]
        text = draw.choice(["\n", "\r\n", "\r"]).join(lines) + draw.choice(["", "\n"])
        try:
            grid = Grid.of_stretches(splitting.Splitter(text.encode(), separator, "f").stretches(), "f", "f")
        except InputError as error:
            assert error.message.kind == "unclosed-quote"
            continue
        read = io.StringIO(text, newline=None)
        stripped = (line.strip() + "\n" for line in read) if separator == " " else read
        rows = list(csv.reader(stripped, delimiter=separator, skipinitialspace=True))
        assert grid.lengths.tolist() == list(map(len, rows))
        padded = [[cell.strip() for cell in row] + [""] * (grid.cells.width - len(row)) for row in rows]
        assert [grid.cells.row(row) for row in range(len(rows))] == padded
        assert grid.cells.filled.tolist() == [list(map(bool, row)) for row in padded]
        compared += 1
    assert compared > 100


NUMBERS = ["7", "950", "-120", "1e3", "1.5", "0.123", "+.5", "2.", "1.234", "-12.005", "1,5", "1,234", "2,500e2"]
BLANKS = ["", "NA", "-", "Missing"]


def _read(texts, width, decimal, separator):
    notes = []
    try:
        columns = parsing.read_columns(Cells.of(texts, width), list("abcdef"), "f", decimal, separator, notes)
    except InputError as error:
        return error.message
    return [(repr(column.values.tolist()), column.levels) for column in columns], notes


def test_simple_columns_are_read_as_they_would_be_text_by_text(monkeypatch):
    draw, kinds = random.Random(2), set()
    for _ in range(300):
        spellings = draw.sample(NUMBERS, 3) + draw.sample(BLANKS, 1)
        columns = [draw.choices(draw.sample(spellings, 2), k=5) for _ in range(6)]
        texts = [cell for row in zip(*columns, strict=True) for cell in row]
        case = (texts, 6, draw.choice([None, None, ".", ","]), draw.choice([",", ";", "\t", None]))
        at_once = _read(*case)
        with monkeypatch.context() as patch:
            patch.setattr(parsing, "_are_simple", lambda kinds: np.zeros(len(kinds), dtype=bool))
            assert at_once == _read(*case), case
        kinds |= {said.kind for said in at_once[1]} if isinstance(at_once, tuple) else {at_once.kind}
    assert kinds == {"decimal-commas", "thousands-marks", "read-as-missing", "decimal-mark-unclear"}


def test_the_vocabulary_has_no_digits_where_look_ups_count_on_that():
    assert not set("".join(vocabulary.MISSING | vocabulary.MISSING_AMONG_NUMBERS)) & set("123456789")
    names = [vocabulary._SUBJECT_ID.pattern, vocabulary._SAMPLE_ID.pattern]
    assert not set("".join([*names, *vocabulary.WORDS.id_endings, *vocabulary.WORDS.calendar_names])) & set(
        "0123456789*"
    )


def test_columns_in_a_block_are_taken_like_any_others(monkeypatch):
    monkeypatch.setattr(number_blocks, "_MOST_COPIED", 0)
    block = np.random.default_rng(3).choice([np.nan, 0, 1, 2.5, -4], (9, 8))
    block[4] = np.nan
    columns = [Column(str(place), Slot(block, place)) for place in (0, 1, 2, 4, 8, 7)]
    columns.insert(3, Column("own", np.arange(8.0)))
    expected = np.array([column.values for column in columns])
    for rows in ([7, 6, 5, 4, 3, 2, 1, 0, -1], [8, 0, 0, 3, -1], [1, 2, 3]):
        number_blocks.survey(columns)
        columns = number_blocks.take_all(columns, np.array(rows))
        expected = np.column_stack([expected, np.full(7, np.nan)])[:, rows]
        np.testing.assert_array_equal(number_blocks.values_of(columns, np.arange(len(rows))), expected.T)
        for column, values in zip(columns, expected, strict=True):
            known = pd.Series(values).dropna()
            np.testing.assert_array_equal(column.values, values)
            assert column.distinct.tolist() == sorted(set(known))
            extent = (len(known), known.nunique(), known.min(), known.max(), (known % 1).any())
            np.testing.assert_array_equal(column.extent, extent)


def test_the_look_at_many_columns_misses_no_suspect():
    rng = np.random.default_rng(6)
    block = (rng.exponential(1, (600, 30)) * rng.choice([1, 5, 300], (600, 1)) + rng.choice([0, 60], (600, 1))).round()
    block[::3] += rng.random((200, 30)).round(1)
    block[:, :3] = rng.choice([np.nan, 0, 0, 9, 99.9, -3, -99, 555, 4321], (600, 1))
    columns = [Column(str(place), Slot(block, place)) for place in range(600)]
    one_by_one = [suspect for column in columns for suspect in suspects.suspects_in(column)]
    assert suspects.suspects_among(columns) == one_by_one
    assert len({suspect.reason[:16] for suspect in one_by_one}) == 4


def test_a_frame_gives_the_numbers_and_the_text_that_pandas_writes(monkeypatch):
    monkeypatch.setattr(frame_cells, "_CELLS_AT_ONCE", 700)
    rng = np.random.default_rng(4)
    spread = rng.normal(size=400) * 10.0 ** rng.integers(-9, 20, 400)
    spread[:5] = [0, -0.0, np.nan, 1e-4, 5]
    frame = pd.DataFrame(
        {"a": spread, "b": "x", "c": np.arange(400), "d": spread.astype(np.float32), "e": spread.round(), "f": np.inf}
    )
    cells = Grid.of_stretches(frame_cells.as_text(frame), "f", "f").cells
    assert [cells.row(row) for row in range(1, 401)] == frame.astype("string").fillna("").to_numpy().tolist()
    slots = frame_cells.number_slots(frame)
    assert sorted(slots) == [0, 2, 3, 4]
    for place, slot in slots.items():
        np.testing.assert_array_equal(slot.read(), frame.iloc[:, place].to_numpy().astype(str).astype(float))


def test_a_joined_wide_cohort_holds_its_numbers_once():
    rng = np.random.default_rng(5)
    ids = [f"S{number}" for number in range(600)]
    genes = pd.DataFrame(rng.normal(9, 2, (800, 600)).round(3), [f"G{number}" for number in range(800)], ids)
    clinic = pd.DataFrame({"id": [*ids[:9:-1], *(f"T{number}" for number in range(20))], "group": ["x", "y"] * 305})
    files = {"genes.csv": genes.to_csv(index_label="gene"), "clinic.csv": clinic.to_csv(index=False)}
    bench = Workbench([Source(name, text.encode()) for name, text in files.items()])
    tracemalloc.start()
    try:
        cohort = bench.cohort(Settings(group="group"))
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert held < 1.75 * 8 * genes.size
    subjects = np.array(cohort.dataset.ids)[cohort.rows]
    np.testing.assert_array_equal(cohort.blocks[0].values, genes.T.reindex(subjects))


def test_repeated_names_are_numbered_past_those_that_are_taken():
    assert unique_names(["a", "a (3)", "a", "a", "a (2)"]) == ["a", "a (3)", "a (2)", "a (4)", "a (2) (2)"]


def test_one_long_row_among_many_is_refused_without_the_rectangle():
    content = b"a,b\n" + b"1,2\n" * 5000 + b"1," * 90_000
    with pytest.raises(InputError, match="Too many cells"):
        read_source(Source("f.csv", content), FileOptions())


@pytest.mark.parametrize(("cell", "separator"), [("1", ","), ('"1,5"', ","), ("1 ", " ")])
def test_an_endless_line_is_refused_before_it_is_split(cell, separator, monkeypatch):
    monkeypatch.setattr(splitting, "_BYTES_AT_ONCE", 10_000)
    monkeypatch.setattr(splitting, "_in_place", None)
    with pytest.raises(InputError, match=r"Too many columns in f: 1(49|50),"):
        next(splitting.Splitter(((cell + separator) * 150_000).encode(), separator, "f").stretches())
