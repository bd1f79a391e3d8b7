import nbformat
import pytest
from nbclient import NotebookClient

from labkit.core.files import bundled
from labkit.views.table import VIEWS

NOTEBOOKS = sorted(bundled("notebooks").glob("*.ipynb"))

# An error inside a widget fails no cell, so each view is run to its end and asked.
FINISH = """
import gc, time
from labkit.ui.session import Session

sessions = [one for one in gc.get_objects() if type(one) is Session]
assert sessions
for session in sessions:
    while session.busy or session.frame.progress < 1:
        time.sleep(0.05)
    assert session.frame.charts and not session.frame.error, session.frame.error
"""


def run(notebook, folder):
    notebook.cells.append(nbformat.v4.new_code_cell(FINISH))
    client = NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}})
    client.execute()
    widgets = notebook.metadata["widgets"]["application/vnd.jupyter.widget-state+json"]["state"]
    holders = [*notebook.cells, *(widget["state"] for widget in widgets.values())]
    outputs = [output for holder in holders for output in holder.get("outputs", [])]
    return [o for o in outputs if o["output_type"] == "error" or "Traceback" in o.get("text", "")]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs(path, tmp_path):
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    assert "<details>" in notebook.cells[-1].source
    assert run(notebook, tmp_path) == []


def test_an_error_inside_a_widget_is_counted(tmp_path):
    code = "import ipywidgets, labkit\nview = labkit.lab()\nwith ipywidgets.Output():\n    1 / 0"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    assert [error["ename"] for error in run(notebook, tmp_path)] == ["ZeroDivisionError"]


def test_every_view_has_a_notebook():
    text = "".join(path.read_text("utf-8") for path in NOTEBOOKS)
    assert [name for name in VIEWS if f'lk.lab(\\"{name}\\")' not in text] == []
