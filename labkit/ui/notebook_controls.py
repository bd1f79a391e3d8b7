"""A view's controls as ipywidgets."""

from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets
import traitlets

from labkit.ui.fields import Field, fields
from labkit.ui.markup import static
from labkit.ui.session import Session


class Dropzone(anywidget.AnyWidget):  # type: ignore[misc]
    _esm = static("upload.js")
    label = traitlets.Unicode().tag(sync=True)
    piece: Any = traitlets.Dict().tag(sync=True)
    receipt: Any = traitlets.Dict().tag(sync=True)


_WIDGETS: dict[str, Callable[[Field], Any]] = {
    "slider": lambda field: ipywidgets.SelectionSlider(description=field.label, options=[0]),
    "list": lambda field: ipywidgets.Dropdown(description=field.label),
    "text": lambda field: ipywidgets.Text(
        description=field.label, placeholder=field.hint, continuous_update=False
    ),
    "toggle": lambda field: ipywidgets.Checkbox(description=field.label, indent=False),
    "button": lambda field: ipywidgets.Button(),
    "upload": lambda field: Dropzone(label=field.label),
}


class Controls:
    """The widgets of a session's view. `update` brings them into step with it."""

    def __init__(self, session: Session, dispatch: Callable[[Callable[[], None]], None]) -> None:
        self._fields, self._dispatch, self._updating = list(fields(session)), dispatch, False
        self.box = ipywidgets.Box([self._widget(field) for field in self._fields])
        self.box.add_class("lk-controls")

    def update(self) -> None:
        self._updating = True
        try:
            for field, widget in zip(self._fields, self.box.children, strict=True):
                with widget.hold_sync():
                    for name, value in _state(field).items():
                        if getattr(widget, name) != value:
                            setattr(widget, name, value)
                widget.layout.display = None if field.visible() else "none"
        finally:
            self._updating = False

    def _widget(self, field: Field) -> Any:
        widget = _WIDGETS[field.kind](field)

        def act(value: Any) -> None:
            # This runs under the lock, since another thread may be the one that is updating.
            if not self._updating and (receipt := field.act(value)):
                widget.receipt = receipt

        if field.kind == "button":
            widget.on_click(lambda _: self._dispatch(lambda: act(None)))
        else:
            watched = "piece" if field.kind == "upload" else "value"
            widget.observe(lambda change: self._dispatch(lambda: act(change.new)), watched)
        return widget


def _state(field: Field) -> dict[str, Any]:
    if field.kind == "upload":
        return {}
    if field.kind not in ("slider", "list"):
        return {"description" if field.kind == "button" else "value": field.value()}
    # To ipywidgets None means that nothing is chosen, so a slider's "off" goes by its label.
    choices = field.options()
    pairs = tuple((label, label if key is None else key) for key, label in choices.items())
    return {"options": pairs, "index": list(choices).index(field.value())}
