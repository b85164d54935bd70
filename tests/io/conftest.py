import datetime as dt
import warnings

import pandas as pd
import pytest
import xlwt

from bayesdemog.io import InputNote


@pytest.fixture(autouse=True)
def _notes(request):
    """A note is an error, unless the test says that it expects some."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if request.node.get_closest_marker("notes") else "error", InputNote)
        yield


@pytest.fixture
def file(tmp_path, monkeypatch):
    """Write a file and give its name. In text, " / " ends a row."""
    monkeypatch.chdir(tmp_path)

    def write(content, name="in.csv"):
        data = content if isinstance(content, bytes) else content.replace(" / ", "\n").encode()
        (tmp_path / name).write_bytes(data)
        return name

    return write


@pytest.fixture
def workbook(tmp_path, monkeypatch):
    """Write sheets of rows, in the format of the name's suffix, and give the name."""
    monkeypatch.chdir(tmp_path)

    def write(sheets, name="in.xlsx"):
        if name.endswith(".xls"):
            _write_xls(sheets, name)
        else:
            with pd.ExcelWriter(name) as writer:
                for title, rows in sheets.items():
                    width = max(map(len, rows), default=0)
                    sheet = pd.DataFrame([row + [None] * (width - len(row)) for row in rows], dtype=object)
                    sheet.to_excel(writer, sheet_name=title, header=False, index=False)
        return name

    return write


def _write_xls(sheets, name):
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="D-MMM")
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, *[day] * isinstance(cell, dt.date))
    book.save(name)
