"""Published constants, read from the files in `constants/`."""

import csv
from functools import cache
from importlib.resources import files

import numpy as np

from .._arrays import Floats


@cache
def constants(file: str, *columns: str, **where: str) -> Floats:
    """The named columns, as (column, row), of the rows that match `where` in any letter case."""
    text = files(__package__).joinpath("constants", f"{file}.csv").read_text(encoding="utf-8")
    rows = [
        row
        for row in csv.DictReader(text.splitlines())
        if all(row[key].lower() == value.lower() for key, value in where.items())
    ]
    table = np.array([[float(row[column]) for row in rows] for column in columns])
    table.flags.writeable = False
    return table
