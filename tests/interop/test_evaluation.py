import ctypes
import io
import runpy
import subprocess

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from kuibit.simdir import SimDir


@pytest.fixture
def evaluate(harness, solution, tmp_path):
    def at(points, *flags):
        np.savetxt(tmp_path / "points.txt", points)
        printed = harness("eval", solution, "--points", tmp_path / "points.txt", *flags).stdout
        return np.genfromtxt(io.StringIO(printed), delimiter=",", names=True)

    return at


@pytest.fixture(scope="module")
def export(harness, solution, folder):
    grid = ["--min", "-48,-40,-30", "--max", "48,40,30", "--points", "13,11,8", "--levels", "3", "--centre", "20,0,0"]
    harness("export", solution, *grid, "--output", "grids/admbase-glued.xyz.h5")
    return folder / "grids/admbase-glued.xyz.h5"


def test_h5py_reads_the_export_and_it_agrees_with_eval(export, evaluate):
    with h5py.File(export) as file:
        assert file["Parameters and Global Attributes"].attrs["nioprocs"] == 1
        assert len(file) == 1 + 3 * 16
        for level in range(3):
            attributes = file[f"ADMBASE::gxx it=0 tl=0 rl={level} c=0"].attrs
            assert attributes["name"] == b"ADMBASE::gxx"
            assert np.allclose(attributes["delta"] * 2**level, [8, 8, 60 / 7])
            assert np.allclose(attributes["origin"], [-48, -40, -30] + attributes["iorigin"] * attributes["delta"])
            expected = evaluate(
                attributes["origin"] + np.indices((8, 11, 13)).reshape(3, -1).T[:, ::-1] * attributes["delta"], "--adm"
            )
            for name in expected.dtype.names[3:]:
                stored = file[f"ADMBASE::{name} it=0 tl=0 rl={level} c=0"][()]
                np.testing.assert_allclose(stored, expected[name].reshape(8, 11, 13), rtol=1e-13, atol=1e-15)


def test_kuibit_opens_it_as_carpet_data(export, evaluate):
    gxy = SimDir(str(export.parent)).gf.xyz["gxy"][0]
    assert gxy.refinement_levels == [0, 1, 2]
    finest = gxy.get_level(2)
    points = np.stack(finest.coordinates_from_grid(as_same_shape=True), axis=-1).reshape(-1, 3)
    assert np.abs(finest.data).max() > 1e-5
    np.testing.assert_allclose(finest.data.ravel(), evaluate(points)["gxy"], atol=1e-15)


def test_a_grid_point_on_a_puncture_leaves_no_file(harness, solution, folder):
    done = harness("export", solution, "--min", "-3", "--max", "3", "--points", "7", "--output", "x.h5", check=False)
    assert done.returncode == 2
    assert "puncture" in done.stderr
    assert not (folder / "x.h5").exists()


@pytest.mark.parametrize("compression", ["none", "snappy", "zstd"])
def test_points_from_parquet(harness, solution, evaluate, tmp_path, compression):
    table = pa.table({"id": ["a", "b"], "Z": [30, 1], "X": pa.array([1.5, 0], pa.float32()), "Y": [-2.0, 40.25]})
    pq.write_table(table, tmp_path / "p.parquet", compression=compression, row_group_size=1)
    printed = harness("eval", solution, "--points", tmp_path / "p.parquet").stdout
    assert (
        np.genfromtxt(io.StringIO(printed), delimiter=",", names=True) == evaluate([[1.5, -2, 30], [0, 40.25, 1]])
    ).all()


@pytest.mark.parametrize("library", ["libharness.a", "libharness.so"])
def test_the_c_example(project, solution, evaluate, tmp_path, library):
    sources = [project / "examples/evaluate.c", f"-I{project}/include", project / "target/release" / library]
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-lm", "-lpthread", "-ldl"]
    subprocess.run(["cc", *sources, *flags, "-o", tmp_path / "evaluate"], check=True)
    printed = subprocess.check_output([tmp_path / "evaluate", solution], text=True)
    found = np.genfromtxt(io.StringIO(printed), delimiter=",", names=True, skip_header=1)
    expected = evaluate(np.column_stack([found[axis] for axis in "xyz"]), "--adm", "--derivatives")
    assert len(found) == 4
    assert all((found[name] == expected[name]).all() for name in found.dtype.names)


def test_the_ctypes_example_and_the_error_codes(project, solution, evaluate):
    wrapper = runpy.run_path(project / "examples/evaluate.py")["Solution"]
    library = project / "target/release/libharness.so"
    opened = wrapper(library, solution)
    assert opened.mass() == pq.read_table(solution.with_name("summary.parquet"))["mass"][0].as_py()
    points = np.random.default_rng(1).uniform(-40, 40, (4000, 3))
    assert opened.metric([tuple(point) for point in points]) == [list(row)[3:] for row in evaluate(points)]
    with pytest.raises(RuntimeError, match=r"error 3: at index 1.*puncture"):
        opened.metric([(0, 0, 0), (1, 2, -3)])
    opened.close()
    with pytest.raises(RuntimeError, match=r"error 1: .*null"):
        opened.mass()
    with pytest.raises(RuntimeError, match=r"error 2: .*not a solution file"):
        wrapper(library, solution.with_name("summary.parquet"))
    assert ctypes.CDLL(library).harness_open(None, None, None) == 1


def test_the_documented_export_interpolates_to_a_metric(harness, project, folder):
    """Cubic Hermite, as ReadInterpolate does by default, halfway between the points of the finest level."""
    harness("init", "--output", "binary.yaml")
    harness("run", "binary.yaml", "--set", "shell=[15, 60]", "--set", "angular=12", "--reports", "binary")
    [line] = [line for line in (project / "docs/evolution.md").open() if line.startswith("harness export")]
    arguments = line.replace("reports/", "binary/").split()[1:]

    def least(*flags):
        done = harness(*flags, "--output", "x/filled.h5")
        with h5py.File(folder / "x/filled.h5") as file:
            g = file[max(name for name in file if "gxx" in name)][()]
        for axis in range(3):
            g = np.apply_along_axis(np.convolve, axis, g, np.array([1, -9, 56, 56, -9, 1]) / 96, "valid")
        return g.min(), done.stderr

    filled, silence = least(*arguments)
    assert filled > 1
    assert not silence
    bare, warning = least(*arguments[: arguments.index("--fill")])
    assert bare < 0
    assert "warning: " in warning

    coarse = [word.replace("80,80,80", "24") for word in arguments]
    assert "its waves need" in harness(*coarse, "--output", "x/coarse.h5").stderr
