import gzip
import zipfile

import openpyxl
import pytest

import bayesdemog as bd
from bayesdemog import InputError, InputNote

TABLE = [["age", "population"], ["0-4", 30], ["5+", 70]]
DOUBLE = [["age", "population"], ["0-4", 60], ["5+", 140]]
FORMATS = pytest.mark.parametrize("name", ["in.xlsx", "in.xls", "in.ods"])


@FORMATS
def test_sheets_are_listed_and_picked(workbook, name):
    workbook({"Read me": [["About these data"]], "1999": TABLE, "Año 2009": DOUBLE}, name)
    with pytest.raises(InputError, match=r"several sheets: 'Read me', '1999', 'Año 2009'.*--sheet 1999"):
        bd.read_census(name)
    assert bd.read_census(name, sheet="ano 2009").total == 200
    with pytest.raises(InputError, match="no sheet '2019', only 'Read me'"):
        bd.read_census(name, sheet=2019)


@FORMATS
def test_the_only_sheet_with_a_table_is_read(workbook, name):
    workbook({"Notes": [[1, "De facto"], [2, "Final"]], "Data": TABLE, "Empty": []}, name)
    with pytest.warns(InputNote, match="read 'Data', and not the sheets 'Notes', 'Empty'"):
        assert bd.read_census(name).total == 100


@FORMATS
def test_messages_count_rows_as_the_spreadsheet_does(workbook, name):
    rows = [[], [], *([None, *row] for row in [*TABLE, ["unknown", -1]])]
    with pytest.raises(InputError, match=rf"^{name}, sheet 'b', row 6: population is negative"):
        bd.read_census(workbook({"a": TABLE, "b": rows}, name), sheet="b")


@pytest.mark.notes
def test_a_sheet_for_each_sex(workbook):
    total = [["age", "population"], ["0-4", 90], ["5+", 210]]
    census = bd.read_census(workbook({"Total": total, "Hommes": DOUBLE, "Femmes": TABLE}))
    assert census.counts.tolist() == [[30, 70], [60, 140]]
    assert bd.read_census("in.xlsx", sheet="Hommes").sexes == ("male",)
    with pytest.raises(InputError, match="sheet 'Total', row 2: the total is 30"):
        bd.read_census(workbook({"Total": TABLE, "Males": DOUBLE, "Females": TABLE}))


def test_hidden_sheets_and_merged_cells(tmp_path):
    book = openpyxl.Workbook()
    sheet, old = book.active, book.create_sheet("Old")
    for row in [["Sex", "Age", "Count"], ["F", "0-4", 1], [None, "5+", 2], ["M", "0-4", 3], [None, "5+", 4]]:
        sheet.append(row)
        old.append(row)
    sheet.merge_cells("A2:A3")
    sheet.merge_cells("A4:A5")
    old.sheet_state = "hidden"
    book.save(tmp_path / "in.csv")  # the name misleads
    with pytest.warns(InputNote, match="not the sheets 'Old'"):
        assert bd.read_census(tmp_path / "in.csv").counts.tolist() == [[1, 2], [3, 4]]


def test_zipped_downloads(file):
    with zipfile.ZipFile(file("", "in.zip"), "w") as archive:
        archive.writestr("export.csv", "age,n\n0,1\n5,2")
    assert bd.read_census("in.zip").total == 3
    with zipfile.ZipFile("in.zip", "a") as archive:
        archive.writestr("other.csv", "age,n\n0,3\n5,4")
    with pytest.raises(InputError, match=r"--sheet export\.csv"):
        bd.read_census("in.zip")
    assert bd.read_census("in.zip", sheet="other.csv").total == 7


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("limit", "message"),
    [("_sheet.MAX_BYTES", "MB"), ("_sheet.MAX_ROWS", "100 rows"), ("_body.MAX_CELLS", "100 cells")],
)
def test_limits(file, monkeypatch, pack, limit, message):
    monkeypatch.setattr(f"bayesdemog.io.{limit}", 100)
    with pytest.raises(InputError, match=f"over the limit of .*{message}. Split it"):
        bd.read_census(file(pack(b"age,count\n" + b"0,1\n" * 200)))


@pytest.mark.parametrize("row", [0, 500])
def test_the_limit_on_columns(file, row):
    with pytest.raises(InputError, match="over the limit of 16,384 columns"):
        bd.read_census(file("age,n\n" + "0,1\n" * row + "1," * 20_000))


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(2 * 10**9)
    with pytest.raises(InputError, match="over the limit of 1,000 MB"):
        bd.read_census(tmp_path / "huge.csv")


def test_a_stray_cell_in_the_far_corner_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "age", 1
    book.save(tmp_path / "in.xlsx")
    with pytest.raises(InputError, match="reaches row 1,048,576 and column 16,384, over the limit"):
        bd.read_census(tmp_path / "in.xlsx")


def test_an_ods_row_repeated_to_the_end_of_the_sheet(workbook):
    with (
        zipfile.ZipFile(workbook({"a": TABLE}, "small.ods")) as small,
        zipfile.ZipFile("in.ods", "w") as large,
    ):
        for name in small.namelist():
            data = small.read(name).replace(
                b"<table:table-row>", b'<table:table-row table:number-rows-repeated="300000">'
            )
            large.writestr(
                name,
                data.replace(
                    b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="8000" '
                ),
            )
    with pytest.raises(InputError, match=r"^in\.ods: .*(limit|cells)"):
        bd.read_census("in.ods")
