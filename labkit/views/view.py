"""What a view is: a claim, controls, presets, and a pure function that draws."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from labkit.core.checks import check_choice
from labkit.figures.chart import Chart
from labkit.views.controls import Control, Values


class Download(NamedTuple):
    label: str
    content: Callable[[], bytes]


@dataclass(frozen=True)
class Frame:
    """One state of a view. `text` marks its key numbers **so**; the other words are plain.

    `offers` has the stops or choices that depend on the data, by control.
    """

    charts: Sequence[Chart] = ()
    text: str = ""
    status: str = ""
    progress: float = 1.0
    error: str = ""
    warning: str = ""
    verdict: str = ""
    notes: Sequence[str] = ()
    offers: Mapping[str, Any] = field(default_factory=dict)
    downloads: Mapping[str, Download] = field(default_factory=dict)  # by file name

    @property
    def figures(self) -> list[Any]:
        return [chart.figure() for chart in self.charts]


# A step of slow work hands back a way to draw it, so that only the steps shown are drawn.
Sketch: TypeAlias = Callable[[], Frame]


class Preset(NamedTuple):
    label: str
    values: Values


@dataclass(frozen=True)
class View:
    """It opens on its first preset. `draw` gives a frame, or ever better sketches of one."""

    title: str
    claim: str
    controls: Sequence[Control]
    presets: Mapping[str, Preset]
    draw: Callable[[Values], Frame | Iterator[Sketch]]

    def control(self, name: str) -> Control:
        named = {control.name: control for control in self.controls}
        return named[check_choice("the control", name, named)]

    def opening(self, preset: str | None = None) -> dict[str, Any]:
        """Every control's value at a preset."""
        name = next(iter(self.presets)) if preset is None else preset
        chosen = self.presets[check_choice("preset", name, self.presets)]
        return {control.name: control.default for control in self.controls} | dict(chosen.values)

    def changed(self, values: Values, changes: Values) -> dict[str, Any]:
        """`values` after some changes, which are checked."""
        checked = {name: self.control(name).check(value) for name, value in changes.items()}
        moved = {name for name, value in checked.items() if value != values[name]}
        cleared = {c.name: c.default for c in self.controls if moved.intersection(c.cleared_by)}
        return {**values, **cleared, **checked}

    def sketches(self, values: Values) -> Iterator[Sketch]:
        drawn = self.draw(values)
        return iter([lambda: drawn]) if isinstance(drawn, Frame) else drawn

    def render(self, preset: str | None = None, **changes: Any) -> Frame:
        """The finished frame."""
        values = self.changed(self.opening(preset), changes)
        return deque(self.sketches(values), maxlen=1)[0]()
