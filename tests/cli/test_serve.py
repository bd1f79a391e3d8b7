import socket

import pytest

from labkit.cli.serve import copy_course
from labkit.ui.server import serve


def test_the_course_is_never_copied_over_a_changed_file(tmp_path, capsys):
    first, second, *_ = copy_course(tmp_path / "course")
    original = second.read_bytes()
    first.write_text("my notes")
    second.unlink()
    copy_course(tmp_path / "course")
    assert (first.read_text(), second.read_bytes()) == ("my notes", original)
    assert first.name in capsys.readouterr().out


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(ValueError, match=f"port {port}.*another --port"):
            serve(port, browser=False)
