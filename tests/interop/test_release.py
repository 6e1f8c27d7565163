"""A C program on the released header, against today's library."""

import subprocess

import pytest


@pytest.mark.parametrize("library", ["libharness.a", "libharness.so"])
def test_the_released_header(project, harness, tmp_path, library):
    released = project / "tests/fixtures/f23bfa9"
    sources = [released / "program.c", project / "target/release" / library]
    subprocess.run(["cc", *sources, "-Wall", "-Werror", "-lm", "-lpthread", "-ldl", "-o", tmp_path / "a"], check=True)
    mass, gxx = map(float, subprocess.check_output([tmp_path / "a", released / "axisymmetric.parquet"]).split())
    stored = (released / "axisymmetric.csv").read_text().splitlines()[1].split(",")
    assert stored[:3] == ["0", "0", "30"]
    assert gxx == pytest.approx(float(stored[3]), abs=1e-14)
    assert mass == pytest.approx(4.00011615, abs=1e-7)
