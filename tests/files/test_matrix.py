"""A skill matrix gives the model that its YAML would, however it was saved."""

import csv
import datetime as dt
import io
from pathlib import Path

import pytest
import xlsxwriter

import skillopt
from skillopt import InputError, ReadOptions

MODELS = Path(__file__).parents[2] / "models"
with (MODELS / "contact_centre.csv").open() as file:
    HEADER, *BODY = list(csv.reader(file))[2:]
TYPES, EXTRAS = BODY[:8], BODY[8:]
CLEAN = [HEADER, *BODY]
TITLE = [["Matrice des compétences, équipe"], ["Date:", "31/01/2024"], []]
TOTAL = ["Total", "864.5"]


def with_cells(change, columns, header=HEADER):
    """The real centre, with the filled cells of some columns rewritten."""
    rows = [
        [change(cell) if cell and at in columns else cell for at, cell in enumerate(row)] for row in TYPES
    ]
    return [header, *rows, *EXTRAS]


def clock(seconds):
    return f"{float(seconds) // 60:.0f}:{float(seconds) % 60:04.1f}"


def long_form():
    links = [
        [*row[:4], team.split()[0], time, weight]
        for at, (team, weight) in enumerate(zip(HEADER[4:], EXTRAS[0][4:], strict=True), 4)
        for row in TYPES
        if (time := row[at])
    ]
    return [[*HEADER[:4], "Team", "AHT (s)", "Mix"], *links, *EXTRAS[1:]]


BARE = [*HEADER[:4], *(team.split()[0] for team in HEADER[4:])]
NUMBERS, TIMES = range(1, 10), range(4, 10)
LAYOUTS = {
    "clean": CLEAN,
    "title": [*TITLE, *CLEAN],
    "blank rows": [[], HEADER, [], *TYPES[:3], [""] * 10, *TYPES[3:], [], *EXTRAS, [], []],
    "total row": [HEADER, *TYPES, TOTAL, *EXTRAS],
    "stray spaces": [[f" {cell}\u00a0" for cell in row] for row in CLEAN],
    "letter case": [
        [*map(str.upper, HEADER[:4]), *HEADER[4:]],
        *TYPES,
        *([r[0].lower(), *r[1:]] for r in EXTRAS),
    ],
    "margin": [["", *row] for row in CLEAN],
    "row of units": [BARE, ["", "", "s", "-", *"ssssss"], *BODY],
    "units in cells": with_cells(lambda cell: f"{cell} s", TIMES, BARE),
    "clock cells": with_cells(clock, TIMES, BARE),
    "minutes": with_cells(
        lambda cell: repr(float(cell) / 60), TIMES, [*BARE[:4], *(f"{team} (min)" for team in BARE[4:])]
    ),
    "calls per half hour": with_cells(
        lambda cell: repr(float(cell) / 2), [1], [HEADER[0], "Calls per 30 min", *HEADER[2:]]
    ),
    "decimal commas": with_cells(lambda cell: cell.replace(".", ","), NUMBERS),
    "thousands commas": with_cells(lambda cell: f"{float(cell):,g}", NUMBERS),
    "thousands points": with_cells(lambda cell: f"{float(cell):,g}".translate({44: ".", 46: ","}), NUMBERS),
    "thousands spaces": with_cells(lambda cell: f"{float(cell):,g}".replace(",", "\u202f"), NUMBERS),
    "remarks": [[*HEADER, "Remarks"], *([*row, *[""] * (10 - len(row)), "checked"] for row in BODY)],
    "long": long_form(),
}


def write_csv(path, rows, separator=",", encoding="utf-8", end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=end).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def write_workbook(path, rows, numbers_as_text=False):
    with xlsxwriter.Workbook(path, {"default_date_format": "h:mm:ss"}) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(rows):
            is_number = [str(cell).replace(".", "").isdigit() and not numbers_as_text for cell in row]
            sheet.write_row(line, 0, [float(c) if n else c for c, n in zip(row, is_number, strict=True)])
    return path


def load_text(folder, text, **options):
    (path := folder / "matrix.csv").write_text(text, encoding="utf-8")
    return skillopt.load(path, ReadOptions(**options))


def assert_is_the_real_centre(path):
    expected = skillopt.design(skillopt.load(MODELS / "contact_centre.yaml"))
    found = skillopt.design(skillopt.load(path))
    assert found.staff == expected.staff
    assert found.required == pytest.approx(expected.required, rel=1e-6)
    assert found.abandon == pytest.approx(expected.abandon, rel=1e-9)
    assert found.model.service_level.answered == 0.8


def test_the_shipped_matrix_is_the_real_centre():
    assert_is_the_real_centre(MODELS / "contact_centre.csv")


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_as_text(tmp_path, layout, separator):
    assert_is_the_real_centre(write_csv(tmp_path / "m.csv", LAYOUTS[layout], separator))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_as_a_workbook(tmp_path, layout):
    is_typed = layout.startswith("thousands")  # as a number, a cell has no separators
    assert_is_the_real_centre(write_workbook(tmp_path / "m.xlsx", LAYOUTS[layout], is_typed))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_every_encoding_and_line_end(tmp_path, encoding, end):
    assert_is_the_real_centre(write_csv(tmp_path / "m.csv", LAYOUTS["title"], ";", encoding, end))


def test_excels_own_durations(tmp_path):
    rows = with_cells(lambda cell: dt.timedelta(seconds=float(cell)), [2, *TIMES], BARE)
    assert_is_the_real_centre(write_workbook(tmp_path / "m.xlsx", rows))


def test_a_typed_duration_that_excel_stored_as_hours_names_the_option(tmp_path):
    rows = [["Call type", "Calls per hour", "Clerks"], ["a", 60, dt.time(4, 30)], ["b", 60, dt.time(0, 45)]]
    path = write_workbook(tmp_path / "m.xlsx", rows)
    with pytest.raises(InputError, match=r"line 2.*Excel.*--clock m:ss"):
        skillopt.load(path)
    for meaning, minutes in (("m:ss", [4.5, 0.75]), ("h:mm", [270, 45])):
        serves = skillopt.load(path, ReadOptions(clock=meaning)).servers["Clerks"].serves
        assert [time.mean for time in serves.values()] == minutes


def test_whole_minutes_under_a_clock_header_stay_minutes_with_a_warning(tmp_path):
    rows = [["Call type", "Calls per hour", "Clerks (mm:ss)"], ["a", 60, dt.time(0, 5)]]
    model = skillopt.load(write_workbook(tmp_path / "m.xlsx", rows))
    assert model.servers["Clerks"].serves["a"].mean == 5
    assert "--clock m:ss" in model.warnings[0]


def test_one_comma_before_three_digits_names_the_option(tmp_path):
    text = "Call type;Calls per hour;Clerks (s)\na;1,234;200\n"
    with pytest.raises(InputError, match=r"line 2: '1,234'.*1234 or 1\.234.*--decimal"):
        load_text(tmp_path, text)
    for mark, hourly in (("point", 1234), ("comma", 1.234)):
        assert load_text(tmp_path, text, decimal=mark).arrival_rates["a"] == pytest.approx(hourly / 3600)


def test_a_guessed_code_page_names_the_option(tmp_path):
    rows = [["Call type", "Calls per hour", "Zespół (s)"], ["a", 60, 200]]
    path = write_csv(tmp_path / "m.csv", rows, encoding="cp1250")
    assert "--encoding" in skillopt.load(path).warnings[0]
    assert list(skillopt.load(path, ReadOptions(encoding="cp1250")).servers) == ["Zespół"]


def test_optional_rows_and_awkward_names(tmp_path):
    model = load_text(
        tmp_path,
        "Call type,Share,Clerks (min),010 (min)\nNA,60%,4,3.5\nno,40%,,6\n"
        "Cost per agent,,$18,26\nMin,,,2\nMax,,,60\nShrinkage,,30%,\nArrival rate,600/h\n",
    )
    assert model.arrival_rates == pytest.approx({"NA": 6, "no": 4})
    assert [(team.cost, team.min, team.max) for team in model.servers.values()] == [
        (18, 0, None),
        (26, 2, 60),
    ]
    assert (list(model.servers), model.shrinkage) == (["Clerks", "010"], {"Clerks": 0.3})


def test_ticks_take_the_rows_handle_time(tmp_path):
    model = load_text(tmp_path, "Queue,Calls/h,AHT (s),A,B\na,60,200,x,\nb,30,300,X,yes\n")
    means = {name: {c: t.mean for c, t in team.serves.items()} for name, team in model.servers.items()}
    assert means == {"A": {"a": 200, "b": 300}, "B": {"b": 300}}


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_the_template_is_a_sound_model(tmp_path, extension):
    skillopt.init(path := tmp_path / f"matrix.{extension}")
    model = skillopt.load(path)
    assert (model.warnings, model.servers["Experts"].max) == ((), 60)
    assert skillopt.check(model).pooled


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Call type,Calls per hour,A\na,60,4", "line 2: '4' under 'A' has no unit.*--unit"),
        ("Call type,Calls,A (s)\na,60,200", "does not say in how many hours"),
        ("Call type,Calls/h,A (s)\na,60,200\nA,30,200", "line 3: 'a' is also on line 2"),
        ("Call type,Calls/h,A (s),B (s)\na,60,200,", "no handle times for B"),
        ("Call type,Calls/h,A (s)\na,60,200\nb,30,", "line 3.*nobody serves b"),
        ("Call type,Calls/h,A (s)\na,60,#REF!", "line 2: '#REF!'"),
        ("Call type,Calls/h,A (s)\na,60,200\nb,30,100\nAll calls,90,167", "line 4.*the sum of the others"),
        ("Call type,Calls/h,AHT (s),A\na,60,200,3", "too far under"),
        ("Call type,Team,Calls/h,AHT (s)\na,A,60,200\na,B,30,200", "line 3.*on line 2. Make them agree"),
    ],
)
def test_a_doubtful_matrix_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_text(tmp_path, text)


def test_an_error_cell_in_a_workbook_is_not_a_missing_skill(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "m.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Call type", "Calls per hour", "A (s)", "B (s)"])
        sheet.write_row(1, 0, ["a", 60, 200])
        sheet.write_formula(1, 3, "=1/0", value="#DIV/0!")
    with pytest.raises(InputError, match="line 2: '#DIV/0!'"):
        skillopt.load(path)
