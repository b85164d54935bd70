"""From draws of any quantities to a table of their intervals."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..core import InputError
from ..core._arrays import floats
from ..core._intervals import COLUMNS, median_and_limits

if TYPE_CHECKING:
    import pandas as pd


def summarise(draws: Mapping[str, ArrayLike], /, **axes: Iterable[object]) -> "pd.DataFrame":
    """Medians with central 80% and 95% limits, of named quantities that have draws on their first axis.

    Each keyword labels one further axis, in order, as in `age=[0, 20, 40]`, and becomes a column.
    """
    import pandas as pd  # slow to import

    if not isinstance(draws, Mapping) or not draws:
        raise InputError('Give the draws of each quantity under its name, as in {"momentum": draws}.')
    for name in axes.keys() & {"quantity", *COLUMNS}:
        raise InputError(f"{name!r} is a column of the result. Give that axis another name.")
    for name in (name for name, own in axes.items() if isinstance(own, str) or not np.iterable(own)):
        raise InputError(f"{name} must list a label for each place on its axis.")
    labels = {name: list(own) for name, own in axes.items()}
    shape, limits = tuple(map(len, labels.values())), []
    for name, given in draws.items():
        values = floats(given, name)
        if values.shape[1:] != shape:
            raise InputError(
                f"{name} has shape {values.shape}, but the labels are for {shape} after the draws. Label "
                "each axis but the first, as in age=[0, 20, 40]."
            )
        if not values.ndim or len(values) < 2:
            raise InputError(
                f"{name} has under two draws, so it has no interval. Put draws on the first axis."
            )
        limits.append(pd.DataFrame(median_and_limits(values.reshape(len(values), -1))))
    rows = pd.MultiIndex.from_product([list(draws), *labels.values()], names=["quantity", *labels])
    return pd.concat(limits).set_axis(rows).reset_index()
