"""The training data: World Population Prospects, and raw censuses of the same countries."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...core import InputError
from ...core._arrays import Floats
from .._state import AGES, GROUPS, STEP

FIRST_YEAR = 1950.5
# The users' countries are the less developed ones. Others still show low mortality and fertility.
_OTHER_REGIONS = ("Europe", "Northern America", "Australia/New Zealand")
_JAPAN = 392
_OTHER_WEIGHT = 0.03


@dataclass(frozen=True)
class World:
    """Arrays with countries on the first axis, then five-year periods (or the dates that bound them)."""

    code: NDArray[np.int64]
    weight: Floats
    population: Floats  # (country, date, sex, five-year group to 100+)
    mx: Floats  # (country, period, sex, abridged group to 100+)
    fertility: Floats  # (country, period, group from 15-19 to 45-49)
    sex_ratio: Floats

    def without(self, codes: Collection[int]) -> Self:
        if unknown := set(codes) - set(self.code.tolist()):
            raise InputError(f"No country has the code {min(unknown)}. See wpp2019/locations.csv.")
        keep = ~np.isin(self.code, list(codes))
        return type(self)(*(getattr(self, field.name)[keep] for field in fields(self)))


@dataclass(frozen=True)
class RawCensus:
    code: int
    date: float
    counts: Floats  # (sex, group), up to the census's own open group or to 80+


def _read(folder: Path, name: str, *columns: str) -> pd.DataFrame:
    try:
        return pd.read_csv(folder / name, usecols=list(columns))
    except (OSError, ValueError, EOFError) as error:
        raise InputError(
            f"{folder / name} cannot be read ({error}). docs/model.md lists the files that learning needs."
        ) from None


def read_world(data: Path) -> World:
    folder = data / "wpp2019"
    places = _read(folder, "locations.csv", "code", "region", "subregion").sort_values("code")

    def cube(name: str, value: str, *axes: str) -> Floats:
        table = _read(folder, name, "code", value, *axes).sort_values(["code", *axes])
        shape = (len(places), *(table[axis].nunique() for axis in axes))
        if table[value].count() != np.prod(shape):
            raise InputError(f"{folder / name} needs one {value} for each code and {', '.join(axes)}.")
        return table[value].to_numpy(float).reshape(shape)

    other = (
        places.region.isin(_OTHER_REGIONS) | places.subregion.isin(_OTHER_REGIONS) | (places.code == _JAPAN)
    )
    return World(
        places.code.to_numpy(),
        np.where(other, _OTHER_WEIGHT, 1.0),
        cube("population.csv.gz", "population", "year", "sex", "age"),
        cube("mortality.csv.gz", "mx", "period_start", "sex", "age"),
        cube("fertility.csv.gz", "asfr", "period_start", "age"),
        cube("indicators.csv.gz", "srb", "period_start"),
    )


def read_censuses(data: Path) -> list[RawCensus]:
    """The censuses of both sexes in five-year groups, with people in every group up to 65 or beyond."""
    folder = data / "benchmark"
    columns = ("id", "date", "sex", "age", "population")
    coded = _read(folder, "one_census.csv", *columns).merge(_read(folder, "truth.csv", "id", "code"))
    table = pd.concat([coded, _read(folder, "other_censuses.csv.gz", "code", *columns)])
    table["start"] = table.age.str.extract(r"(\d+)", expand=False).astype(int).clip(upper=AGES.open_age)
    censuses = []
    for _, rows in table.groupby("id"):
        counts = rows.pivot_table("population", "sex", "start", aggfunc="sum")
        # An empty open group means that the one before it was the open one.
        counts = counts.loc[:, counts.sum().to_numpy()[::-1].cumsum()[::-1] > 0]
        regular = np.array_equal(counts.columns, STEP * np.arange(counts.shape[1]))
        if regular and list(counts.index) == ["female", "male"] and counts.shape[1] > GROUPS - 4:
            censuses.append(
                RawCensus(int(rows.code.iloc[0]), float(rows.date.iloc[0]), counts.to_numpy(float))
            )
    return [census for census in censuses if (census.counts > 0).all()]
