"""A view's controls as ipywidgets."""

from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets
import traitlets

from labkit.ui.markup import static
from labkit.ui.session import Session
from labkit.ui.transfer import Receiver
from labkit.views.controls import Choice, Control, Options, Seed, Slider, Text, Toggle
from labkit.views.dataset import Upload

State = Callable[[], dict[str, Any]]


class Dropzone(anywidget.AnyWidget):  # type: ignore[misc]
    _esm = static("upload.js")
    label = traitlets.Unicode().tag(sync=True)
    piece: Any = traitlets.Dict().tag(sync=True)
    receipt: Any = traitlets.Dict().tag(sync=True)


class Controls:
    """The widgets of a session's view. `update` brings them into step with it."""

    def __init__(self, session: Session, dispatch: Callable[[Callable[[], None]], None]) -> None:
        self._session, self._dispatch, self._updating = session, dispatch, False
        self._states: list[tuple[Any, State, Control | None]] = []
        picker = ipywidgets.Dropdown(description="Preset")
        self._add(picker, lambda: _listing(*session.presets()), session.choose_preset)
        for control in session.view.controls:
            self._add_control(control)
        self.box = ipywidgets.Box([widget for widget, *_ in self._states]).add_class("lk-controls")

    def update(self) -> None:
        self._updating = True
        try:
            for widget, state, control in self._states:
                with widget.hold_sync():
                    for name, value in state().items():
                        if getattr(widget, name) != value:
                            setattr(widget, name, value)
                hidden = control and not self._session.visible(control)
                widget.layout.display = "none" if hidden else None
        finally:
            self._updating = False

    def _add_control(self, control: Control) -> None:
        session, name, label = self._session, control.name, {"description": control.label}

        def plain() -> dict[str, Any]:
            return {"value": session.values[name]}

        def listed() -> dict[str, Any]:
            return _listing(session.options(control), session.values[name])

        def change(value: Any) -> None:
            session.set(name, value)

        match control:
            case Slider():
                self._add(ipywidgets.SelectionSlider(options=[0], **label), listed, change, control)
            case Choice() | Text(listed=True):
                self._add(ipywidgets.Dropdown(**label), listed, change, control)
            case Text():
                box = ipywidgets.Text(placeholder=control.hint, continuous_update=False, **label)
                self._add(box, plain, change, control)
            case Toggle():
                self._add(ipywidgets.Checkbox(indent=False, **label), plain, change, control)
            case Seed():
                self._add_button(lambda: control.label, session.new_sample)
            case Upload():
                zone, receiver = Dropzone(label=control.label), Receiver(session, name)
                self._add(
                    zone,
                    dict,
                    lambda piece: zone.set_trait("receipt", receiver.take(piece)),
                    control,
                    "piece",
                )
        if isinstance(control, Slider) and control.plays:
            self._add_button(lambda: "Pause" if session.playing else "Play", session.play)

    def _add_button(self, label: Callable[[], str], act: Callable[[], None]) -> None:
        button = ipywidgets.Button()
        button.on_click(lambda _: self._dispatch(act))
        self._states.append((button, lambda: {"description": label()}, None))

    def _add(
        self,
        widget: Any,
        state: State,
        act: Callable[[Any], None],
        control: Control | None = None,
        watched: str = "value",
    ) -> None:
        def changed(change: Any) -> None:
            # Asked under the lock, since another thread may be the one that is updating.
            self._dispatch(lambda: None if self._updating else act(change.new))

        widget.observe(changed, watched)
        self._states.append((widget, state, control))


def _listing(choices: Options, value: Any) -> dict[str, Any]:
    # To ipywidgets None means that nothing is chosen, so a slider's "off" goes by its label.
    pairs = tuple((label, label if key is None else key) for key, label in choices.items())
    return {"options": pairs, "index": list(choices).index(value)}
