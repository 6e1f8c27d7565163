"""Makes the generated code work on one meridian alone.

NRPy gives an axisymmetric grid ten planes of φ: two, and their ghost zones. No derivative along φ is taken, and all
planes hold the same numbers, so leaving out nine changes no result and makes the code four times faster.
"""

import re
from pathlib import Path

# Boundary points on the meridian take their values from the meridian. The others are dropped.
KEEP_BOUNDARIES_ON_THE_MERIDIAN = """
bc_struct *boundaries = &griddata[0].bcstruct;
const int plane = griddata[0].params.Nxx_plus_2NGHOSTS0 * griddata[0].params.Nxx_plus_2NGHOSTS1;
int kept = 0;
for (int k = 0; k < boundaries->bc_info.num_inner_boundary_points; k++) {
  innerpt_bc_struct point = boundaries->inner_bc_array[k];
  point.srcpt = point.srcpt % plane + NGHOSTS * plane;
  if (point.dstpt / plane == NGHOSTS)
    boundaries->inner_bc_array[kept++] = point;
}
boundaries->bc_info.num_inner_boundary_points = kept;
"""

OVER_PLANES = r"for \(int i2 = [^;]*; i2 < [^;]*; i2\+\+\)"
ONE_PLANE = "for (int i2 = NGHOSTS; i2 < NGHOSTS + 1; i2++)"

OVER_ALL_VALUES = r"#define LOOP_ALL_GFS_GPS\(ii\)(.*\\\n)*.*\n"
VALUES_ON_ONE_PLANE = """
#define PLANE (params->Nxx_plus_2NGHOSTS0 * params->Nxx_plus_2NGHOSTS1)
#define FIRST(field) (PLANE * (field * params->Nxx_plus_2NGHOSTS2 + NGHOSTS))
#define LOOP_ALL_GFS_GPS(ii) for (int field = 0; field < NUM_EVOL_GFS; field++) \
  _Pragma("omp simd") for (int ii = FIRST(field); ii < FIRST(field) + PLANE; ii++)
"""


def replace(folder: Path, name: str, pattern: str, replacement: str) -> None:
    (path,) = folder.rglob(name)
    text, count = re.subn(pattern, replacement, path.read_text())
    if count != 1:
        raise RuntimeError(f"{path} has {count} loops where one was expected")
    path.write_text(text)


def narrow_loops(folder: Path) -> None:
    for kernel in ["rhs_eval", "Ricci_eval", "enforce_detgbar_equals_detghat_trAzero", "constraints_eval", "psi4"]:
        replace(folder, f"{kernel}__rfm__*.c", OVER_PLANES, ONE_PLANE)
    replace(folder, "MoL_step_forward_in_time.c", OVER_ALL_VALUES, VALUES_ON_ONE_PLANE)
