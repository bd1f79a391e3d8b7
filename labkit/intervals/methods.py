"""The table of interval methods. A new method is one file and one line here."""

from labkit.intervals import batches, overlapping
from labkit.intervals.autoregression import AUTOREGRESSIVE
from labkit.intervals.base import Method
from labkit.intervals.heidelberger_welch import HEIDELBERGER_WELCH
from labkit.intervals.iid import IID
from labkit.intervals.regenerative import REGENERATIVE

__all__ = ["METHODS", "Method"]

METHODS: dict[str, Method] = {
    "iid": IID,
    "nobm": batches.NOBM,
    "obm": overlapping.OBM,
    "area": batches.AREA,
    "nobm_area": batches.NOBM_AREA,
    "maximum": batches.MAXIMUM,
    "nobm_maximum": batches.NOBM_MAXIMUM,
    "spectral": overlapping.SPECTRAL,
    "bartlett": overlapping.BARTLETT,
    "autoregressive": AUTOREGRESSIVE,
    "heidelberger_welch": HEIDELBERGER_WELCH,
    "regenerative": REGENERATIVE,
}
