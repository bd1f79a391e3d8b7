"""The whole state of the app as a URL's query, and back."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from labkit.core.checks import check_choice
from labkit.figures.theme import Theme
from labkit.ui.session import Session
from labkit.views.controls import Toggle
from labkit.views.table import VIEWS

THEMES = ("light", "dark")
_PRESENT = Toggle("present", "Presentation mode", False)


class State(NamedTuple):
    """What a link asks for. With an `error`, the rest is the nearest state that makes sense."""

    name: str
    values: dict[str, Any]
    theme: Theme
    error: str = ""


def parse(query: Mapping[str, str]) -> State:
    given, name, theme = dict(query), next(iter(VIEWS)), Theme()
    try:
        name = check_choice("view", given.pop("view", name), VIEWS)
        dark = check_choice("theme", given.pop("theme", "light"), THEMES) == "dark"
        theme = Theme(dark, _PRESENT.check(given.pop("present", False)))
        view = VIEWS[name]
        return State(name, view.changed(view.opening(given.pop("preset", None)), given), theme)
    except ValueError as error:
        return State(name, VIEWS[name].opening(), theme, f"This link can't be shown: {error}")


def query(session: Session) -> str:
    """Every value in use, and any other that is not the one that the view opens with."""
    pairs, opening = {"view": session.name}, session.view.opening()
    for control in session.view.controls:
        value = session.values[control.name]
        text = control.as_text(value)
        if text is not None and (control.when(session.values) or value != opening[control.name]):
            pairs[control.name] = text
    pairs |= {"theme": "dark"} if session.theme.dark else {}
    pairs |= {"present": "true"} if session.theme.large else {}
    return urlencode(pairs, safe=",")
