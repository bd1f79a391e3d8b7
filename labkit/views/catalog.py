"""The test processes as the views offer them, and the controls that set them up."""

import functools
import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

from labkit.core.checks import FloatArray
from labkit.processes.autoregressive import AR1, AR2, ARTOP, EAR1
from labkit.processes.base import Process
from labkit.processes.interactive import Interactive
from labkit.processes.inventory import Inventory
from labkit.processes.lifo import MM1LIFO
from labkit.processes.mm1 import MM1
from labkit.processes.steelworks import Steelworks
from labkit.processes.time_shared import TimeShared
from labkit.processes.transient import SHAPES, Ramp, Transient
from labkit.views.controls import Choice, Control, Slider, Values, ladder


class Entry(NamedTuple):
    label: str
    unit: str  # what its output is, for an axis
    build: Callable[[Values], Process]
    knobs: tuple[str, ...] = ()
    correlated: bool = False  # whether its autocorrelation is known exactly
    longest: int | None = None  # a slow model's longest run; it is kept out of Monte Carlo views


def _transient(v: Values) -> Process:
    noise = AR1(v["phi"], mean=0.0, start=None)
    return Transient(noise, v["shape"], 2 * math.sqrt(noise.variance), v["length"])


PROCESSES = {
    "mm1": Entry(
        "M/M/1 queue",
        "Wait (service times)",
        lambda v: MM1(v["rho"], initial_customers=v.get("customers", 0)),
        ("rho", "customers"),
        correlated=True,
    ),
    "lifo": Entry(
        "M/M/1, last in first out", "Wait (service times)", lambda v: MM1LIFO(v["rho"]), ("rho",)
    ),
    "ar1": Entry("AR(1)", "Value", lambda v: AR1(v["phi"]), ("phi",), correlated=True),
    "ar2": Entry(
        "AR(2)",
        "Value",
        lambda v: AR2(v["phi"], v["phi2"], start=30.0),
        ("phi", "phi2"),
        correlated=True,
    ),
    "artop": Entry("ARTOP, a heavy tail", "Value", lambda v: ARTOP(v["phi"]), ("phi",)),
    "ear1": Entry("EAR(1)", "Value", lambda v: EAR1(v["phi"]), ("phi",), correlated=True),
    "ramp": Entry("Noise on a ramp", "Value", lambda v: Ramp()),
    "transient": Entry("AR(1) plus a transient", "Value", _transient, ("phi", "shape", "length")),
    "inventory": Entry("(s, S) inventory", "Cost a period", lambda v: Inventory(), correlated=True),
    "time_shared": Entry("Time-shared computer", "Response time (s)", lambda v: TimeShared()),
    "interactive": Entry("Interactive computer", "Wait at the CPU", lambda v: Interactive()),
    "steelworks": Entry(
        "Steelworks (SimPy)", "Round trip (min)", lambda v: Steelworks("round_trip"), longest=2000
    ),
}
QUICK = [name for name, entry in PROCESSES.items() if entry.longest is None]
CORRELATED = [name for name, entry in PROCESSES.items() if entry.correlated]

_RHO = (*(i / 20 for i in range(1, 17)), 0.82, 0.85, 0.88, 0.9, 0.92, 0.95, 0.97, 0.98, 0.99)
_UNSTABLE = (1.0, 1.02, 1.05, 1.1, 1.15, 1.2)
_PHI = (
    -0.99,
    -0.95,
    *(i / 10 for i in range(-9, 8)),
    0.75,
    0.8,
    0.85,
    0.9,
    0.95,
    0.98,
    0.99,
    0.995,
)
_STARTS = {"cold": "Cold start", "steady": "Start in steady state"}


def controls(
    names: Collection[str] = QUICK, *, start: bool = True, unstable: bool = False
) -> list[Control]:
    """The choice of process, and the knobs of those on offer."""
    knobs: list[Control] = [
        Slider("rho", "Load ρ", 0.9, _RHO + _UNSTABLE * unstable),
        Slider("phi", "Autoregression φ", 0.9, _PHI),
        Slider("phi2", "Second lag φ₂", -0.5, tuple(i / 20 for i in range(-19, 1))),
        Choice("shape", "Transient", "step", {shape: shape.capitalize() for shape in SHAPES}),
        Slider("length", "Transient lasts", 2000, ladder(10, 50_000)),
    ]
    found: list[Control] = [
        Choice("process", "Process", "mm1", {name: PROCESSES[name].label for name in names}),
        *(
            replace(knob, when=functools.partial(_turns, knob.name))
            for knob in knobs
            if any(knob.name in PROCESSES[name].knobs for name in names)
        ),
    ]
    if start:
        waiting = (0, 5, 10, 20, 30, 50, 75, 100, 113, 150, 200, 300)
        found += [
            Choice("start", "Start", "cold", _STARTS),
            Slider("customers", "Queue at the start", 0, waiting, when=_starts_with_queue),
        ]
    return found


def _turns(knob: str, values: Values) -> bool:
    return knob in PROCESSES[values["process"]].knobs


def _starts_with_queue(values: Values) -> bool:
    return _turns("customers", values) and values["start"] == "cold"


def build(values: Values) -> Process:
    steady = values.get("start") == "steady" or values["process"] == "lifo"
    if _turns("rho", values) and values["rho"] >= 1 and steady:
        raise ValueError(
            f"At ρ = {values['rho']:g} a queue has no steady state. Lower ρ, or choose the "
            "M/M/1 queue with a cold start."
        )
    process = PROCESSES[values["process"]].build(values)
    return process.stationary() if values.get("start") == "steady" else process


def unit(values: Values) -> str:
    return PROCESSES[values["process"]].unit


@functools.lru_cache(maxsize=4)
def one_run(process: Process, n: int, seed: int) -> FloatArray:
    """The first run of the sample. It is kept, so that a slider over b does not simulate again."""
    run = process.simulate(n, rng=seed)
    run.flags.writeable = False
    return run
