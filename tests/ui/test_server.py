import json
from unittest.mock import Mock

from labkit.ui import server
from labkit.ui.app import ARRIVED, Page


def test_a_page_is_built_where_no_event_loop_runs():
    """Bokeh does so from version 3.10 on, in a thread of its own."""
    page = Page({"rho": "1.5"}, Mock())
    assert "rho=1.5 does not fit" in json.loads(page.shell.scene)["caption"]


def test_only_a_visitor_who_came_and_left_is_dismissed():
    def session(connections, idle, arrived):
        made = Mock(connection_count=connections, milliseconds_since_last_unsubscribe=idle)
        if arrived:
            ARRIVED.add(made.document)
        return made

    sessions = {
        "left": session(0, 60_000, True),
        "reading": session(1, 60_000, True),
        "just left": session(0, 1000, True),
        "still loading": session(0, 60_000, False),
    }
    server._dismiss_absent(Mock(get_sessions=sessions.values))
    assert [name for name, one in sessions.items() if one.request_expiration.called] == ["left"]
