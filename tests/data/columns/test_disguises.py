import files
import numpy as np
import pytest
from files import analysis, dataset, said

TABLE = files.cohort()
STEPS = np.arange(80)


def read(cells, name="x", **settings):
    return dataset(TABLE.assign(**{name: np.resize(np.array(cells, dtype=object), 80)}), **settings)


def values(found, name="x"):
    assert (found.profiles[name].type, found.profiles[name].left_out) == ("numeric", "")
    return found.profiles[name].column.values


def warnings(table, **settings):
    return {check.kind: check for check in analysis(table, **settings).checks if check.warning}


@pytest.mark.parametrize(
    ("low", "normal", "high"),
    [
        ("{} L", "{}", "{} H"),
        ("{}↓", "{}", "{}↑"),
        ("{} (L)", "{}", "{}HH"),
        ("{}*", "{}", "{} *"),
        ("{} mmol/L L", "{} mmol/L", "{} mmol/L H"),
        ("{} Low", "{} N", "{} High"),
        ("{} L", "{}", "{}"),
        ("{}mg/dl", "{}mg/dL", "{} mg/dl"),
        ("{}岁", "{}岁", "{}岁"),
        ("{} x10^9/L", "{} x10^9/L", "{} x10^9/L"),
    ],
)
@pytest.mark.parametrize("mark", ".,")
def test_flags_and_units_come_off(low, normal, high, mark):
    numbers = (STEPS * 7 % 80 + 10) / 4
    cells = [(low if n < 6 else high if n > 18 else normal).format(n).replace(".", mark) for n in numbers]
    found = read(cells)
    assert values(found) == pytest.approx(numbers)
    assert "was removed in: x" in said(found)
    assert read(cells, as_written=["x"]).profiles["x"].column.levels


def test_a_power_of_ten_is_not_read_as_further_digits():
    cells = [f"10{power} CFU/ml" for power in "²³⁴⁵⁶⁷⁸"]
    column = dataset(TABLE.head(7).assign(x=cells)).profiles["x"].column
    assert column.texts().tolist() == cells
    assert list(values(read([f"{n}.5 x10⁹/L" for n in range(20)]))[:2]) == [0.5, 1.5]


def test_a_flagged_number_takes_the_decimal_mark_of_its_file():
    cells = ["1.250 H", "310", "2.100 H", "95 L", "420", "<50 L", "380"]
    text = "id;hb;x\n" + "".join(f"p{n};13,{n};{cell}\n" for n, cell in enumerate(cells))
    assert list(values(dataset(text))) == [1250, 310, 2100, 95, 420, 50, 380]


@pytest.mark.parametrize(
    ("write", "expected"),
    [
        (lambda n: f"{n + 1}00 g" if n % 4 else f"{(n + 1) / 10}kg", lambda n: (n + 1) * 100),
        (lambda n: f"{n} mg/L" if n % 4 else f"{n / 10} mg/dL", lambda n: n),
        (lambda n: f"{n:03}Y" if n % 4 else f"{n * 3:03}M", lambda n: n if n % 4 else n / 4),  # DICOM's ages
        (lambda n: f"{n // 9}h {n % 9}m" if n > 8 else f"{n}m", lambda n: n // 9 * 60 + n % 9),
        (lambda n: f"PT{n // 9}H{n % 9}M", lambda n: n // 9 * 60 + n % 9),
        (lambda n: f"{n // 12 + 1}'{n % 12}\"", lambda n: n + 12),
        (lambda n: f"{n // 7 + 28}w{n % 7}d", lambda n: n + 196),
        (lambda n: f"{n}:30:00", lambda n: n + 0.5),
        (lambda n: f"{n // 20}:{n % 20 * 3:02}", lambda n: n / 20),
        (lambda n: f"{n} days 06:00:00", lambda n: n * 24 + 6),
    ],
)
def test_units_and_durations_come_to_one_scale(write, expected):
    steps = (STEPS * 37 % 80 * (STEPS % 9 > 0)).tolist()
    assert values(read([write(n) for n in steps])) == pytest.approx([expected(n) for n in steps])


def test_a_time_of_day_is_a_duration_only_by_its_name_or_by_choice():
    cells = [f"{8 + n % 9}:{n % 4 * 15:02}:00" for n in range(80)]
    assert read(cells).profiles["x"].type == "date"
    assert values(read(cells, "OP-Dauer"), "OP-Dauer")[1] == values(read(cells, types={"x": "numeric"}))[1] == 9.25


@pytest.mark.parametrize(
    "cells",
    [
        ["5mg", "10mg", "20mg"],
        ["1 week", "2 weeks", "1 month", "3 months", "6 months", "1 year"],
        [f"{n}{side}" for n in range(1, 9) for side in "LR"],
        [f"{n}{bed}" for n in range(1, 9) for bed in "AB"],
        [f"20/{n}" for n in (15, 20, 25, 30, 40, 50, 70, 100)],
        [f"{month:02}/{year}" for month in range(1, 13) for year in (21, 22)],
        ["1:10", "1:20", "1:40", "1:16", "1:32", "1:50"],
        ["1", "2", "3", "1-2-3", "2-3-4", "1-3-4"],
        ["Set 1", "Set 2", "Set 3"],
    ],
)
def test_look_alikes_keep_their_labels(cells):
    column = read(cells).profiles["x"].column
    assert (set(column.distinct_texts()), column.doubt) == (set(cells), "")


PRESSURES = [f"{100 + n * 7 % 61} / {60 + n * 17 % 31}" for n in range(80)]


def test_a_blood_pressure_is_two_columns():
    found = read(["k.A.", "999/99", *PRESSURES[2:]], "RR", missing_codes={"RR": ["999"]})
    assert values(found, "RR (systolic)")[:3] == pytest.approx([np.nan, np.nan, 114], nan_ok=True)
    assert values(found, "RR (diastolic)")[2] == 63


@pytest.mark.parametrize("named", [{"exclude": ["rr"]}, {"types": {"RR": "text"}}, {"as_written": ["RR"]}])
def test_a_pair_that_the_settings_name_keeps_its_name(named):
    assert files.outcome(TABLE.assign(RR=PRESSURES), **named) == files.outcome(TABLE)


@pytest.mark.parametrize(
    ("name", "bare", "unit", "with_unit", "used"),
    [
        ("Alter", 5, "Monate", 7, False),
        ("w", 70, "lb", 160, False),
        ("w", 70, "kg", 71, True),
        ("v", 900, "L", 1, False),
    ],
)
def test_a_unit_on_some_cells_is_warned_of(name, bare, unit, with_unit, used):
    table = TABLE.assign(**{name: [f"{bare + n % 11}" if n % 5 else f"{with_unit + n % 3} {unit}" for n in range(80)]})
    found = analysis(table)
    assert (name not in found.cohort.unused) == used
    blank = warnings(table)["unit-on-some-cells"].remedies[0].changes[0]
    assert np.isnan(values(dataset(table, missing_codes={name: blank.value}), name)).sum() == 16
    assert values(dataset(table, types={name: "numeric"}), name)[0] == with_unit


def test_a_unit_that_the_header_gives_is_no_surprise():
    found = read([f"{n % 23}" if n % 5 else f"{n} days" for n in range(80)], "stay (days)")
    assert values(found, "stay (days)")[5] == 5
    assert not any(note.warning for note in found.notes)


@pytest.mark.parametrize("date", ["{}-Mar", "0{}. Okt", "2023-03-0{} 00:00:00", "3月{}日", "4500{}", "0{}.мар"])
def test_numbers_turned_into_dates_are_warned_of(date):
    table = TABLE.assign(x=[date.format(n % 9 + 1) if n % 3 else f"{n / 2}" for n in range(80)])
    assert "'x' has a date in 53 cells" in warnings(table)["numbers-as-dates"].text
    assert "x" in analysis(table).cohort.unused


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        ([f"{n + 70} mg/dL" if n % 2 else f"{n / 10} mmol/L" for n in range(80)], "mixes the units mg/dL, mmol/L"),
        ([f"{n % 7}x{n}" for n in range(80)], "several numbers"),
        ([f"{n} (haemolysed)" if n % 2 else f"{n}" for n in range(80)], "text beside"),
        ([f"seen on ward {n}" for n in range(80)], None),
        ([f"{n:03}-{n % 4}" for n in range(80)], None),
        ([f"{n % 28 + 1}/{n % 12 + 1}/21" for n in range(80)], None),
    ],
)
def test_a_measurement_that_cannot_be_read_is_warned_of(cells, why):
    found = warnings(TABLE.assign(x=cells)).get("measurements-not-read")
    assert why in found.text if why else found is None


@pytest.mark.parametrize(("unit", "cell", "value"), [("mL", "1.2 L", 1200), ("min", "900 H", 54_000)])
def test_a_letter_that_converts_to_the_other_cells_unit_is_no_flag(unit, cell, value):
    assert values(read([cell, *(f"{600 + step * 77 % 310} {unit}" for step in range(30))]))[0] == value


@pytest.mark.filterwarnings("error")
def test_numbers_near_the_largest_float_do_not_overflow():
    assert values(read([f"{sign}1.{digit}e308" for digit in range(1, 8) for sign in "+-"]))[0] == 1.1e308


def test_repeating_values_in_units_that_do_not_convert_are_no_categories():
    cells = ["99.1°F", *(f"{36 + step / 10}°C" for step in range(15))]
    assert "mixes the units" in warnings(TABLE.assign(x=np.resize(cells, 80)))["measurements-not-read"].text
    assert not read([f"{age}-{age + 4}" for age in range(20, 90, 5)]).profiles["x"].left_out


def _weighed(unit, seed):
    table = files.cohort(40, seed).assign(id=[f"{seed}-{row}" for row in range(40)])
    return table.assign(mass=[f"{value:.1f}{unit}" for value in np.random.default_rng(seed).normal(70, 9, 40)])


@pytest.mark.parametrize("written", [" kg", "kg"])
def test_a_unit_that_is_taken_from_the_cells_stays_in_the_label(written):
    assert files.dataset(_weighed(written, 0)).profiles["mass"].column.label == "[kg]"


@pytest.mark.parametrize(("second", "is_compared"), [(" KG", True), (" lb", False)])
def test_files_in_different_units_are_not_pooled_unnoticed(second, is_compared):
    found = files.analysis({"a.csv": _weighed(" kg", 0), "b.csv": _weighed(second, 1)})
    assert ("mass" not in found.unused_columns) == is_compared
    assert any("mass" in text and "(kg, lb)" in text for text in found.warnings) != is_compared
