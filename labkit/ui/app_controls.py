"""A view's controls as Panel widgets."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param
from bokeh.models import CustomJS, CustomJSTickFormatter
from panel.custom import JSComponent

from labkit.ui.fields import Field, fields
from labkit.ui.markup import bridged, static
from labkit.ui.session import Session

State = Callable[[], dict[str, Any]]

# Bokeh does not redraw a slider's value when its formatter changes.
_RELABEL = """for (const model of cb_obj.document.all_models)
    if (model.format === cb_obj) model.properties.title.change.emit()"""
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
        self._fields, self._states = list(fields(session)), list[State]()
        for field in self._fields:
            self._add_field(field)

    def update(self) -> None:
        self._updating = True
        try:
            for field, widget, state in zip(self._fields, self.widgets, self._states, strict=True):
                wanted = state() | {"visible": self._shown(field)}
                widget.param.update({k: v for k, v in wanted.items() if getattr(widget, k) != v})
        finally:
            self._updating = False

    def press(self, across: int, down: int) -> None:
        """An arrow key: up and down choose a slider, left and right move it."""
        names = [field.name for field in self._fields if field.kind == "slider" and field.visible()]
        place = names.index(self._active) + down if self._active in names else 0
        self._active = names[place % len(names)]
        self._session.step(self._active, across)
        self.update()

    def _shown(self, field: Field) -> bool:
        # A lecture needs the height: it keeps the presets, the sliders and the buttons.
        spare = field.kind in ("list", "toggle") and field.name != "preset"
        return field.visible() and not (self._session.lecturing and spare)

    def _add_field(self, field: Field) -> None:
        def plain() -> dict[str, Any]:
            return {"label": field.label, "value": field.value()}

        def listed() -> dict[str, Any]:
            return plain() | {"options": {label: key for key, label in field.options().items()}}

        def receive(piece: Any) -> None:
            zone.receipt = field.act(piece)

        match field.kind:
            case "slider":
                self._add_slider(field)
            case "list":
                self._add(field, pn.widgets.Select, listed)
            case "text":
                self._add(field, pn.widgets.TextInput, plain, placeholder=field.hint)
            case "toggle":
                self._add(field, pn.widgets.Checkbox, plain)
            case "button":
                self._add(field, pn.widgets.Button, lambda: {"label": field.value()}, "clicks")
            case "upload":
                zone = self._add(field, Dropzone, dict, "piece", receive, label=field.label)

    def _add_slider(self, field: Field) -> None:
        """The handle counts places, which gives a log scale and any spacing."""
        names = CustomJSTickFormatter(code="return labels[tick]")
        names.js_on_change("args", CustomJS(code=_RELABEL))

        def state() -> dict[str, Any]:
            places = field.options()
            names.args = {"labels": list(places.values())}
            return {
                "label": field.label,
                "end": len(places) - 1,
                "value": list(places).index(field.value()),
                "css_classes": [f"lk-{field.name}", *["active"] * (field.name == self._active)],
            }

        def move(place: int) -> None:
            places = list(field.options())
            field.act(places[min(max(place, 0), len(places) - 1)])

        self._add(field, pn.widgets.IntSlider, state, act=move, format=names, tooltips=False)

    def _add(
        self,
        field: Field,
        kind: Any,
        state: State,
        watched: str = "value",
        act: Callable[[Any], None] | None = None,
        **fixed: Any,
    ) -> Any:
        widget = kind(**_STYLE, **fixed, **state(), visible=self._shown(field))
        widget._debounce = 0  # Panel would wait 50 ms to merge moves, which the runner does anyway
        widget.param.watch(lambda event: self._updating or (act or field.act)(event.new), watched)
        self.widgets.append(widget)
        self._states.append(state)
        return widget
