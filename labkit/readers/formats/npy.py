"""NumPy's `.npy`. Only the header is parsed and the rest is copied, so nothing is unpickled."""

import math
from tokenize import TokenError
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib import format as npy
from numpy.typing import NDArray

from labkit.readers import limits
from labkit.readers.arrays import runs_table, series_table
from labkit.readers.source import Source
from labkit.readers.table import Table, make_table


def recognises(source: Source) -> bool:
    return source.head.startswith(b"\x93NUMPY")


def load(source: Source) -> Table:
    array = _array(source)
    note = f"Read as a NumPy array of shape {array.shape}"
    if array.dtype.names:
        frame = pd.DataFrame({name: array[name].ravel() for name in array.dtype.names})
        return make_table(frame, array.dtype.names, place="index", notes=(f"{note}.",))
    if array.ndim == 1 or 1 in array.shape:
        return series_table(array.ravel(), f"{note}.")
    rows, columns = array.shape
    if rows <= columns:  # as labkit's own processes return their replications
        return runs_table(array.ravel(), [columns] * rows, f"{note}, a row a replication.")
    limits.check_values(rows, columns)
    return make_table(pd.DataFrame(array, copy=False), None, place="index", notes=(f"{note}.",))


def _array(source: Source) -> NDArray[Any]:
    stream = source.rewound()
    damaged = ValueError(f"{source.name} is a damaged or unfinished .npy file. Save it again.")
    try:
        first = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
        shape, fortran, dtype = read_header(stream)
    except (ValueError, SyntaxError, TypeError, TokenError):
        raise damaged from None
    kinds = [dtype[name].kind for name in dtype.names] if dtype.names else [dtype.kind]
    if dtype.hasobject:
        raise ValueError(
            f"{source.name} holds Python objects, and unpickling those could run any code. "
            "Save an array of floats."
        )
    if not set(kinds) <= set("biufmMU") or len(shape) not in ((1,) if dtype.names else (1, 2)):
        raise ValueError(
            f"{source.name} holds {dtype} values of shape {shape}. "
            "Save real numbers: one run, or a row for each run."
        )
    count = math.prod(shape)
    limits.check_values(count, len(kinds))
    if count == 0:
        raise ValueError(f"{source.name} is empty. Check that the simulation wrote its output.")
    left = source.size - stream.tell()
    if min(shape) < 0 or left < count * dtype.itemsize:
        raise damaged
    if left > count * dtype.itemsize:
        raise ValueError(f"{source.name} goes on after its first array. Save one array a file.")
    array = np.frombuffer(stream.read(left), dtype).reshape(shape, order="F" if fortran else "C")
    return array.astype(dtype.newbyteorder("="), copy=False)
