"""mser.c, built as a shared library and called as a simulator would call it."""

import ctypes
import subprocess

import numpy as np
import pytest


@pytest.fixture
def mser(program, folder):
    flags = "-std=c99 -O2 -Wall -Wextra -Wpedantic -Wconversion -Werror -shared -fPIC"
    command = [program("cc", "gcc", "clang"), *flags.split(), "mser.c", "-o", "mser.so", "-lm"]
    subprocess.run(command, cwd=folder, check=True)
    return ctypes.CDLL(str(folder / "mser.so")).mser


def call(mser, x, size):
    results = ctypes.c_int(-1), ctypes.c_double(-1), ctypes.c_int(-1)
    status = mser(
        np.ctypeslib.as_ctypes(np.array(x, float)), len(x), size, *map(ctypes.byref, results)
    )
    return status, [result.value for result in results]


def test_the_cut_and_the_mean(mser, cases, agrees):
    for name, case in cases.items():
        status, results = call(mser, *case)
        assert status == 0
        agrees(name, *case, *results)


def test_bad_input_gets_its_code_and_no_result(mser):
    ten = [1.0] * 10
    bad = [
        (ten[:3], 1, 1),
        (ten, 0, 2),
        (ten, 6, 2),
        ([*ten, np.nan], 5, 3),
        ([np.inf, *ten], 5, 3),
    ]
    for x, size, code in bad:
        assert call(mser, x, size) == (code, [-1, -1, -1])


def test_null_pointers(mser):
    assert mser(None, 10, 5, None, None, None) == 1
    assert mser((ctypes.c_double * 10)(), 10, 5, None, None, None) == 0


def test_the_example_in_the_manual(program, folder, examples):
    (folder / "main.c").write_text(examples["c"])
    command = [program("cc", "gcc", "clang"), "-std=c99", "main.c", "mser.c", "-o", "main", "-lm"]
    subprocess.run(command, cwd=folder, check=True)
    assert subprocess.check_output([folder / "main"], text=True) == "80\n"
