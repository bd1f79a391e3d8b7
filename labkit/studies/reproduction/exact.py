"""The figures that their papers calculated, by labkit's exact theory."""

from collections.abc import Callable
from functools import partial
from typing import Any

from labkit.processes.base import Process
from labkit.studies.reproduction.published import Figure, make_process
from labkit.theory.bias import bias_indicator
from labkit.theory.limits import iid_coverage, limiting_coverage, limiting_half_length


def _abs_bias(process: Process, figure: Figure) -> Any:
    return abs(bias_indicator(process, figure.length, figure.method, **figure.options) - 1)


def _iid_coverage(process: Process, figure: Figure) -> Any:
    return iid_coverage(process, figure.length, **_level(figure))


def _limiting_coverage(process: Process, figure: Figure) -> Any:
    return limiting_coverage(process, figure.method, **_level(figure), **figure.options)


def _half_length_ratio(process: Process, figure: Figure, moment: str) -> Any:
    above, below = (
        getattr(limiting_half_length(process, method, **_level(figure), **figure.options), moment)
        for method in figure.method.split("/")
    )
    return above / below


def _level(figure: Figure) -> dict[str, Any]:
    return {"level": figure.level}


_MEASURES: dict[str, Callable[[Process, Figure], Any]] = {
    "abs_bias": _abs_bias,
    "coverage_known_variance_ratio": _iid_coverage,
    "limiting_coverage": _limiting_coverage,
    "mean_half_length_ratio": partial(_half_length_ratio, moment="mean"),
    "half_length_variance_ratio": partial(_half_length_ratio, moment="variance"),
    "settling_time": lambda process, figure: process.settling_time(**figure.options),
    "steady_state_mean": lambda process, _: process.mean,
}


def calculate(figure: Figure) -> float:
    """Our value of an exact figure."""
    return float(_MEASURES[figure.measure](make_process(figure.process), figure))
