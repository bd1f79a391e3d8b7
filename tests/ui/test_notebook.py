import json
import time

import ipywidgets
import pandas as pd
import pytest

import labkit as lk
from labkit.ui.notebook import Stage
from labkit.views.table import VIEWS

X = lk.Ramp().simulate(1000, rng=1)


def inside(widget, kind):
    found = [widget] if isinstance(widget, kind) else []
    return found + [w for child in getattr(widget, "children", ()) for w in inside(child, kind)]


def charts(lab):
    return json.loads(inside(lab, Stage)[0].scene)["charts"]


def words(lab):
    return "".join(html.value for html in inside(lab, ipywidgets.HTML))


def wait_for(lab, text):
    deadline = time.monotonic() + 120
    while text not in words(lab):
        assert time.monotonic() < deadline, words(lab)
        time.sleep(0.02)


def slider(lab, label):
    return next(w for w in inside(lab, ipywidgets.SelectionSlider) if label in w.description)


@pytest.mark.parametrize("name", VIEWS)
def test_a_view_has_its_figures_at_once(name):
    lab = lk.lab(name)
    assert charts(lab)[0]["data"]
    assert "lk-sentence" in words(lab)
    lab.close()


def test_sliders_redraw_the_figure_and_an_error_removes_it():
    lab = lk.lab("warmup", rho=0.83, n=1000, cut=100)
    assert "our cut" in str(charts(lab))
    assert slider(lab, "ρ").value == 0.83
    slider(lab, "length n").value = 500  # which also ends the cut by hand
    wait_for(lab, "of 500 observations")
    assert charts(lab)[0]["data"][0]["y"] == list(lk.MM1(0.83, 1, 113).simulate(500, rng=1))
    assert "our cut" not in str(charts(lab))
    slider(lab, "size b").value = 1000
    wait_for(lab, "too large")
    assert not charts(lab)


def test_your_data_takes_arrays_tables_outputs_and_paths(tmp_path):
    table = pd.DataFrame({"wait": X})
    table.to_csv(tmp_path / "a.csv", index=False)
    for data in (X, list(X), table, table["wait"], lk.read(table), tmp_path / "a.csv"):
        assert charts(lk.lab("your_data", data=data))[0]["data"][0]["y"] == pytest.approx(X)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"view": "warm"}, "view='warm'"),
        ({"rho": 2}, "rho=2"),
        ({"roh": 0.5}, "'roh'"),
        ({"theme": "blue"}, "theme='blue'"),
        ({"view": "your_data", "data": "missing.csv"}, "missing.csv"),
    ],
)
def test_bad_arguments_raise(arguments, message):
    with pytest.raises(ValueError, match=message):
        lk.lab(**arguments)
