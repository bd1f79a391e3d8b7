"""Numbers and tables as people read them."""

import math
from collections.abc import Iterable
from html import escape


def number(value: float, error: float | None = None) -> str:
    """`value` to four digits, or down to the second digit of `error` when that is known."""
    if not math.isfinite(value):
        return "none" if math.isnan(value) else str(value)
    magnitude = math.floor(math.log10(abs(value))) if value else 0
    last = magnitude - 3
    if error and math.isfinite(error):
        last = max(math.floor(math.log10(abs(error))) - 1, magnitude - 15)
    if last >= -8 and magnitude < 12:
        return f"{value:z,.{max(0, -last)}f}"
    return f"{value:.{max(0, magnitude - last)}e}"


def percent(level: float) -> str:
    """A confidence level, such as 95% or 99.9%."""
    return f"{100 * level:.10g}%"


class Summary:
    """A result that prints as a short table, in a terminal and in a notebook cell."""

    def _summary(self) -> tuple[str, Iterable[tuple[str, str]]]:
        """A title, and (label, text) rows."""
        raise NotImplementedError

    def __repr__(self) -> str:
        title, pairs = self._summary()
        rows = list(pairs)
        width = max(len(label) for label, _ in rows)
        return "\n".join([title, *(f"  {label:<{width}}  {text}" for label, text in rows)])

    def _repr_html_(self) -> str:
        title, rows = self._summary()
        left = ' style="text-align:left;vertical-align:top"'
        body = "".join(
            f"<tr><th{left}>{escape(label)}</th><td{left}>{escape(text)}</td></tr>"
            for label, text in rows
        )
        # The classes stop a notebook from reading a name with dollar signs as a formula.
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><tr><th colspan="2"{left}>'
            f"{escape(title)}</th></tr>{body}</table>"
        )
