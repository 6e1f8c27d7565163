import numpy as np


def test_c_finds_the_library_by_its_flags_and_by_pkg_config(solution, shell, project):
    solution.save("s.parquet")
    shell(f"cc '{project}/examples/evaluate.c' $(harness-config --cflags --libs) -lm -lpthread -o direct")
    shell("harness-config --install prefix")
    flags = "$(PKG_CONFIG_PATH=prefix/lib/pkgconfig pkg-config --cflags --libs harness)"
    shell(f"cc '{project}/examples/evaluate.c' {flags} -lm -lpthread -o installed")
    assert shell("./installed s.parquet").stdout == shell("./direct s.parquet").stdout != ""
    assert "prefix/lib/libharness" in shell("ldd installed").stdout


def test_fortran_gets_the_same_numbers_and_the_errors(solution, shell, project):
    solution.save("s.parquet")
    sources = f"$(harness-config --fortran) '{project}/examples/evaluate.f90'"
    shell(f"gfortran -std=f2008 -Wall -Werror {sources} $(harness-config --libs) -o evaluate")

    data = solution.evaluate([6, 8, 10])
    upper = np.triu_indices(3)
    expected = [solution.energy, *solution.spin, *data.metric[upper], *data.curvature[upper]]
    assert [float(word) for word in shell("./evaluate s.parquet").stdout.split()] == expected
    assert "absent.parquet" in shell("! ./evaluate absent.parquet").stderr
