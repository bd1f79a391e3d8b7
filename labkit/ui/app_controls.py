"""A view's controls as Panel widgets."""

from collections import deque
from collections.abc import Callable
from typing import Any

import panel as pn
import param
from bokeh.models import CustomJSTickFormatter
from panel.custom import JSComponent

from labkit.ui.markup import bridged, static
from labkit.ui.session import Session
from labkit.ui.transfer import Receiver
from labkit.views.controls import Choice, Control, Options, Seed, Slider, Text, Toggle
from labkit.views.dataset import Upload

_STYLE = {"stylesheets": [static("controls.css")], "margin": 0, "sizing_mode": "stretch_width"}


class Dropzone(JSComponent):
    _esm = bridged("upload.js")
    label = param.String()
    piece = param.Dict({})
    receipt = param.Dict({})


class Controls:
    """The widgets of the session's present view. `update` brings them into step with it."""

    def __init__(self, session: Session) -> None:
        self.name, self.widgets = session.name, list[Any]()
        self._session, self._updating, self._active = session, False, ""
        self._states: list[tuple[Any, Callable[[], dict[str, Any]]]] = []
        self._add(
            pn.widgets.Select,
            lambda: _listing(*session.presets()),
            session.choose_preset,
            label="Preset",
        )
        for control in session.view.controls:
            self._add_control(control)

    def update(self) -> None:
        self._updating = True
        try:
            for widget, state in self._states:
                widget.param.update({k: v for k, v in state().items() if getattr(widget, k) != v})
        finally:
            self._updating = False

    def press(self, across: int, down: int) -> None:
        """An arrow key: up and down choose a slider, left and right move it."""
        session = self._session
        names = [
            c.name for c in session.view.controls if isinstance(c, Slider) and session.visible(c)
        ]
        place = names.index(self._active) + down if self._active in names else 0
        self._active = names[place % len(names)]
        session.step(self._active, across)
        self.update()

    def _add_control(self, control: Control) -> None:
        session, name = self._session, control.name

        def state(**more: Any) -> dict[str, Any]:
            # A lecture needs the height: it keeps the presets, the sliders and the buttons.
            spare = isinstance(control, Choice | Toggle) and "seed" in session.values
            shown = session.visible(control) and not (spare and session.theme.large)
            return {"visible": shown, **more}

        def plain() -> dict[str, Any]:
            return state(value=session.values[name])

        def listed() -> dict[str, Any]:
            return state(**_listing(session.options(control), session.values[name]))

        def change(value: Any) -> None:
            session.set(name, value)

        match control:
            case Slider():
                self._add_slider(control)
            case Choice() | Text(listed=True):
                self._add(pn.widgets.Select, listed, change, label=control.label)
            case Text():
                self._add(
                    pn.widgets.TextInput,
                    plain,
                    change,
                    label=control.label,
                    placeholder=control.hint,
                )
            case Toggle():
                self._add(pn.widgets.Checkbox, plain, change, label=control.label)
            case Seed():
                self._add(
                    pn.widgets.Button,
                    state,
                    lambda _: session.new_sample(),
                    "clicks",
                    label=control.label,
                )
            case Upload():
                receiver = Receiver(session, name)
                zone = self._add(
                    Dropzone,
                    state,
                    lambda piece: zone.param.update(receipt=receiver.take(piece)),
                    "piece",
                    label=control.label,
                )

    def _add_slider(self, control: Slider) -> None:
        """The handle counts places, which gives a log scale and any spacing."""
        session, name = self._session, control.name

        names = CustomJSTickFormatter(code="return labels[tick]")
        # Bokeh redraws for a new title but not for new names, so the title changes unseen.
        titles = deque([control.label + "\N{ZERO WIDTH SPACE}", control.label])

        def state() -> dict[str, Any]:
            places, value = session.options(control), session.values[name]
            if names.args != (args := {"labels": list(places.values())}):
                names.args = args
                titles.rotate()
            return {
                "visible": session.visible(control),
                "label": titles[0],
                "end": len(places) - 1,
                "value": list(places).index(value),
                "css_classes": [f"lk-{name}", *["active"] * (name == self._active)],
            }

        def move(place: int) -> None:
            places = list(session.options(control))
            session.set(name, places[min(max(place, 0), len(places) - 1)])

        self._add(pn.widgets.IntSlider, state, move, format=names, tooltips=False)
        if control.plays:
            self._add(
                pn.widgets.Button,
                lambda: {"label": "Pause" if session.playing else "Play"},
                lambda _: session.play(),
                "clicks",
            )

    def _add(
        self,
        kind: Any,
        state: Callable[[], dict[str, Any]],
        act: Callable[[Any], object],
        watched: str = "value",
        **fixed: Any,
    ) -> Any:
        widget = kind(**_STYLE, **fixed, **state())
        widget.param.watch(lambda event: self._updating or act(event.new), watched)
        self.widgets.append(widget)
        self._states.append((widget, state))
        return widget


def _listing(choices: Options, value: str) -> dict[str, Any]:
    return {"options": {label: key for key, label in choices.items()}, "value": value}
