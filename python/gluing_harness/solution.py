"""Initial data, which can be evaluated anywhere in space."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from .errors import InputError

Array = NDArray[np.float64]
Lapse = Literal["one", "precollapsed", "inverse-psi", "static"]

# Points that a thread takes at a time. Ctrl-C is heeded between blocks.
BLOCK = 4 * 3072


@dataclass(frozen=True)
class Data:
    """The ADM variables, in Cartesian components with the indices down. K_ij = −½ ℒₙ g_ij."""

    metric: Array
    curvature: Array
    lapse: Array
    shift: Array
    derivatives: Array | None
    """∂ₖ g_ij at [..., k, i, j], if they were asked for."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def as_points(points: ArrayLike) -> Array:
    try:
        if np.iscomplexobj(points) or np.ma.is_masked(points):  # type: ignore[no-untyped-call, unused-ignore]
            raise TypeError("some are complex or masked")
        array = np.asarray(points, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"points must be an array of real numbers: {error}") from None

    if array.shape[-1:] != (3,):
        raise InputError(f"points must have the shape (..., 3), not {array.shape}: put x, y and z on the last axis")
    return array


class Solution:
    """A solution.parquet, glued or not. It is read whole, so the file may change or go afterwards."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        try:
            self._native = _native.Solution(path)
        except ValueError as error:
            raise InputError(str(error)) from None

        with open(path, "rb") as file:
            self._bytes = file.read()
        self.mass, self.energy, self.delta_mass = self._native.masses()
        self.centre, self.momentum, self.spin = (np.array(vector) for vector in self._native.vectors())
        self.shell = self._native.shell()

    def __repr__(self) -> str:
        return f"<Solution: energy {self.energy:.12g}, δM {self.delta_mass:.8g}, shell {self.shell}>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file that `harness eval` and the C interface read."""
        with open(path, "wb") as file:
            file.write(self._bytes)

    def evaluate(
        self, points: ArrayLike, *, lapse: Lapse = "precollapsed", derivatives: bool = False, threads: int | None = None
    ) -> Data:
        """The data at points of shape (..., 3). By default it uses every core, and the values do not depend on that."""
        if threads is not None and threads < 1:
            raise InputError(f"threads must be 1 or more, not {threads}")
        array = as_points(points)
        rows = np.require(array.reshape(-1, 3), requirements=["C", "A"])

        count = len(rows)
        shapes = [(count, 3, 3), (count, 3, 3), (count,), (count if derivatives else 0, 3, 3, 3)]
        outputs = [np.empty(shape) for shape in shapes]

        def fill(first: int) -> None:
            block = slice(first, first + BLOCK)
            slopes = outputs[3][block] if derivatives else np.empty(0)
            self._native.fill(first, rows[block], lapse, [*(output[block] for output in outputs[:3]), slopes])

        try:
            if count <= BLOCK:
                fill(0)
            else:
                with ThreadPoolExecutor(threads or cores()) as pool:
                    list(pool.map(fill, range(0, count, BLOCK)))
        except ValueError as error:
            raise InputError(str(error)) from None

        shaped = [output.reshape(array.shape[:-1] + output.shape[1:]) for output in outputs[: 4 if derivatives else 3]]
        return Data(shaped[0], shaped[1], shaped[2], np.zeros(array.shape), shaped[3] if derivatives else None)
