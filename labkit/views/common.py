"""Controls and phrases that several views share."""

import numpy as np

from labkit.core.text import number
from labkit.views.controls import Seed, Slider, Zoom, ladder

# These keep their values from view to view, once the reader has moved them.
CARRIED = ("rho", "phi", "n", "b")

SEED = Seed("seed", "New sample", 1)
LEVEL = Slider("level", "Confidence", 0.95, (0.5, 0.8, 0.9, 0.95, 0.99), ".4g")


def length(default: int, shortest: int = 100, longest: int = 100_000) -> Slider:
    return Slider("n", "Run length n", default, ladder(shortest, longest))


def batch(default: int, largest: int = 1000, **options: object) -> Slider:
    return Slider("b", "Batch size b", default, ladder(1, largest), **options)  # type: ignore[arg-type]


def hand_cut(*cleared_by: str) -> Slider:
    return Slider("cut", "Your own cut", None, (0, 10**8), off="off", cleared_by=cleared_by)


def cut_stops(n: int) -> list[int]:
    """Places for a cut by hand: about 2 digits' worth, and closer together near the start."""
    raw = np.append(np.linspace(0, 1, 120) ** 2 * 0.9 * n, 0)
    return sorted({int(float(f"{value:.2g}")) for value in raw})


def zoom(*cleared_by: str) -> Zoom:
    return Zoom("zoom", "Zoom", None, cleared_by=cleared_by)


def check_batches(n: int, b: int, fewest: int = 2) -> None:
    if n // b < fewest:
        raise ValueError(
            f"b = {b:,} is too large for n = {n:,}: this view needs at least {fewest} batches. "
            f"Lower b to {n // fewest:,} or less, or raise n to {fewest * b:,}."
        )


def key(value: float, error: float | None = None) -> str:
    """A number that the reader should notice."""
    return f"**{number(value, error)}**"
