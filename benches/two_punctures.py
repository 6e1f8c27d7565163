"""TwoPunctures, as NRPy generates it. It is built in a folder outside the project, and needs GSL."""

import json
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from measure import cost
from nrpy import c_function
from nrpy.infrastructures.BHaH.general_relativity import TwoPunctures

SYSTEM_HEADERS = ["math", "stdbool", "stdio", "stdlib", "string"]


@dataclass
class Binary:
    """Two holes at x = ±b. Each is its mass, its momentum along x and y, and its spin along z."""

    b: float
    plus: tuple[float, float, float, float]
    minus: tuple[float, float, float, float]
    is_bare: bool = True

    def holes(self) -> list[dict[str, object]]:
        key = "mass" if self.is_bare else "target_mass"
        return [
            {key: mass, "position": [x, 0, 0], "momentum": [px, py, 0], "spin": [0, 0, spin]}
            for x, (mass, px, py, spin) in [(self.b, self.plus), (-self.b, self.minus)]
        ]


QC0 = Binary(1.168642873, (0.453, 0, 0.3331917498, 0), (0.453, 0, -0.3331917498, 0))
ALIGNED = Binary(5, (0.5184, -0.000845, 0.0953, 0.0951), (0.3919, 0.000845, -0.0953, -0.0916))


def build(folder: Path) -> None:
    TwoPunctures.TwoPunctures_lib.register_C_functions_explicit("native_cartesian_xy_plane")
    for header in Path(TwoPunctures.__file__).parent.glob("*.h"):
        shutil.copy(header, folder)
    definitions = [
        "#pragma once",
        *(f"#include <{name}.h>" for name in SYSTEM_HEADERS),
        "#define REAL double",
        "#define MAYBE_UNUSED",
        '#include "TwoPunctures.h"',
        f"typedef struct {{ {TwoPunctures.ID_persist_struct.ID_persist_str()} }} ID_persist_struct;",
    ]
    (folder / "BHaH_defines.h").write_text("\n".join(definitions) + "\n")
    names = [name for name in c_function.CFunction_dict if name.startswith("TP_") and name != "TP_Interp"]
    for name in names:
        (folder / f"{name}.c").write_text(c_function.CFunction_dict[name].full_function)
    sources = [str(Path(__file__).with_suffix(".c")), *(f"{name}.c" for name in names)]
    flags = "-O3 -march=native -w -I. -include BHaH_defines.h -o peer -lgsl -lgslcblas -lm"
    subprocess.run(["cc", *sources, *flags.split()], cwd=folder, check=True)


def solve(folder: Path, binary: Binary, size: tuple[int, int, int] = (30, 30, 16), points: int = 0) -> dict[str, float]:
    arguments = [*size, int(binary.is_bare), binary.b, *binary.plus, *binary.minus, points]
    output = cost("./peer " + " ".join(map(str, arguments)), folder).output
    return dict(json.loads(output.splitlines()[-1]))
