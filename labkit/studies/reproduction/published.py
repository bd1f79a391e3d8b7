"""The printed figures, and the notation in which data/published.csv describes them."""

import csv
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from labkit.core.checks import check_choice
from labkit.core.files import bundled
from labkit.processes.autoregressive import AR1, AR2, ARTOP, EAR1
from labkit.processes.base import Process
from labkit.processes.interactive import Interactive
from labkit.processes.inventory import Inventory
from labkit.processes.lifo import MM1LIFO
from labkit.processes.mm1 import MM1
from labkit.processes.time_shared import TimeShared
from labkit.processes.transient import Ramp
from labkit.studies.estimators import as_list

_PROCESSES: dict[str, type[Process]] = {
    "mm1": MM1,
    "mm1_lifo": MM1LIFO,
    "ar1": AR1,
    "ar2": AR2,
    "artop": ARTOP,
    "ear1": EAR1,
    "ramp_uniform": Ramp,
    "inventory": Inventory,
    "time_shared": TimeShared,
    "interactive": Interactive,
    "any": AR1,  # for ratios in which the process cancels
}
_KEYWORDS = {"k": "batches", "m": "batch_size", "b": "batch_size", "w": "window"}
_NUMBERS = ("n", "level", "value", "replications", "corrected")


@dataclass(frozen=True)
class Figure:
    """One printed number. A number that does not apply is None; data/published.md has the rest."""

    source: str
    table: str
    process: str
    method: str
    n: float | None
    level: float | None
    parameter: str
    measure: str
    value: float
    replications: float | None
    corrected: float | None
    note: str
    finding: str

    @property
    def exact(self) -> bool:
        """Whether the paper calculated it, and did not simulate it."""
        return self.replications is None

    @property
    def length(self) -> Any:
        """n as a whole number, or infinity."""
        return int(self.n) if self.n and math.isfinite(self.n) else self.n

    @property
    def options(self) -> dict[str, Any]:
        """The parameter, under labkit's keyword for it."""
        return _settings(self.parameter)


def published(paper: str | None = None, table: Any = None) -> list[Figure]:
    """The figures of every paper, or of one ("kevork-1990", or just "kevork"), or of its tables."""
    with (bundled("data") / "published.csv").open(encoding="utf-8", newline="") as file:
        figures = [_figure(row) for row in csv.DictReader(file)]
    if paper is not None:
        figures = _of_paper(figures, paper)
    if table is None:
        return figures
    if paper is None:
        raise ValueError(f"table={table!r} needs a paper: each numbers its own tables. Name one.")
    known = dict.fromkeys(figure.table for figure in figures)
    chosen = [check_choice("table", str(one), known) for one in as_list(table) or [table]]
    return [figure for figure in figures if figure.table in chosen]


def _of_paper(figures: list[Figure], paper: Any) -> list[Figure]:
    sources = sorted({figure.source for figure in figures})
    names = {source.rsplit("-", cut)[0]: source for source in sources for cut in (1, 2)}
    name = paper.lower().replace("á", "a") if isinstance(paper, str) else repr(paper)
    chosen = check_choice("paper", names.get(name, name), sources)
    return [figure for figure in figures if figure.source == chosen]


def _figure(row: dict[str, Any]) -> Figure:
    row.update({name: float(row[name]) if row[name] else None for name in _NUMBERS})
    return Figure(**row)


def parse_call(text: str) -> tuple[str, dict[str, Any]]:
    """The name and the settings in a text such as "mser(rule=global;overlapping)"."""
    name, _, rest = text.partition("(")
    return name, _settings(rest.removesuffix(")"))


def _settings(text: str) -> dict[str, Any]:
    pairs = (item.partition("=") for item in text.split(";") if item)
    return {_KEYWORDS.get(key, key): _value(value) for key, _, value in pairs}


def _value(text: str) -> Any:
    if not re.fullmatch(r"-?[\d./]+", text):
        return text or True
    value = Fraction(text)
    return int(value) if value.denominator == 1 else float(value)


def make_process(text: str) -> Process:
    """The process that a text such as "mm1(rho=0.8) stationary" names."""
    name, settings = parse_call(text.removesuffix(" stationary"))
    process = _PROCESSES[name](**settings)
    return process.stationary() if text.endswith(" stationary") else process
