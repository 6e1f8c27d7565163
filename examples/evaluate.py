"""Evaluates a solution from Python, with nothing but ctypes.

python3 examples/evaluate.py target/release/libharness.so reports/glue/solution.parquet
"""

import ctypes
import os
import sys
from collections.abc import Sequence
from contextlib import closing

LAPSE_PRECOLLAPSED = 1
ERROR_SIZE = 512


class Solution:
    def __init__(self, library: str, path: str) -> None:
        self._library = ctypes.CDLL(os.path.abspath(library))
        self._handle = ctypes.c_void_p()
        self._call("harness_open", os.fsencode(path), ctypes.byref(self._handle))

    def _call(self, name: str, *arguments: object) -> None:
        error = ctypes.create_string_buffer(ERROR_SIZE)
        if code := getattr(self._library, name)(*arguments, error):
            raise RuntimeError(f"error {code}: {error.value.decode()}")

    def mass(self) -> float:
        mass = ctypes.c_double()
        self._call("harness_describe", self._handle, ctypes.byref(mass), None, None)
        return mass.value

    def metric(self, points: Sequence[tuple[float, float, float]]) -> list[list[float]]:
        """gxx, gxy, gxz, gyy, gyz and gzz at each point."""
        count = len(points)
        coordinates = (ctypes.c_double * (3 * count))(*(x for point in points for x in point))
        metric = (ctypes.c_double * 6 * count)()
        arguments = (ctypes.c_size_t(count), coordinates, LAPSE_PRECOLLAPSED, metric, None, None, None, None)
        self._call("harness_evaluate", self._handle, *arguments)
        return [list(row) for row in metric]

    def close(self) -> None:
        self._library.harness_close(self._handle)
        self._handle = ctypes.c_void_p()


if __name__ == "__main__":
    with closing(Solution(sys.argv[1], sys.argv[2])) as solution:
        print("mass", solution.mass())
        print("metric at (0, 0, 30)", *solution.metric([(0, 0, 30)]))
