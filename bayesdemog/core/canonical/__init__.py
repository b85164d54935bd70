"""The canonical/lognormal model of Smith (2003), *A macroscopic approach to demography*.

Five parameters give both net maternity and the ages of the mothers of newborns, with no need of stability.
"""

from ._childbearing import Childbearing, observe
from ._fit import Anomalies, anomalies, fit
from ._model import Model, interpolate

__all__ = ["Anomalies", "Childbearing", "Model", "anomalies", "fit", "interpolate", "observe"]
