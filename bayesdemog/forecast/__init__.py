"""Forecasts, and the back-tests that check them."""

from ._lee_carter import LeeCarter, lee_carter
from ._project import ForecastWarning, project
from ._refit import fit_world
from .backtesting import Backtest, backtest, quality
from .history import History
from .loss import BestEstimate, best_estimate, expected_loss
from .result import Forecast
from .scenario import Scenario
from .world import WorldParameters

__all__ = [
    "Backtest",
    "BestEstimate",
    "Forecast",
    "ForecastWarning",
    "History",
    "LeeCarter",
    "Scenario",
    "WorldParameters",
    "backtest",
    "best_estimate",
    "expected_loss",
    "fit_world",
    "lee_carter",
    "project",
    "quality",
]
