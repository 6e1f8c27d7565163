import datetime
import decimal
import io

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

EXPERIMENT = """
name: tables
stages:
  make: {kind: command, with: {run: cp $SOURCE t.parquet, version: cksum $SOURCE, outputs: [t.parquet]}}
  show: {kind: analyse, needs: [make]}
"""
COLUMNS = {
    "big": pa.array([2**64 - 1, None], pa.uint64()),
    "price": pa.array([decimal.Decimal("12345678901234567890.25"), None], pa.decimal128(30, 2)),
    "day": [datetime.date(2026, 1, 2), None],
    "moment": pa.array([1_000_000, None], pa.timestamp("us", "UTC")),
    "clock": [datetime.time(1, 2, 3), None],
    "modes": [[1.5, None], []],
    "fit": [{"a": 1, "b": "x"}, None],
    "kind": pa.array(["odd", "even"]).dictionary_encode(),
}
FIRST_ROW = (
    '18446744073709551615,12345678901234567890.25,2026-01-02,1970-01-01T00:00:01Z,01:02:03,"[1.5, null]",'
    '"{a: 1, b: x}",odd'
)
WRITERS = {
    **{
        codec: lambda table, path, codec=codec: pq.write_table(table, path, compression=codec, row_group_size=1)
        for codec in ["none", "snappy", "gzip", "brotli", "lz4", "zstd"]
    },
    "pandas": lambda table, path: table.to_pandas(types_mapper=pd.ArrowDtype).to_parquet(path),
    "polars": lambda table, path: pl.from_arrow(table).write_parquet(path),
    "duckdb": lambda table, path: duckdb.from_arrow(table).write_parquet(str(path)),
}


@pytest.fixture
def source(folder, tmp_path, monkeypatch):
    (folder / "tables.yaml").write_text(EXPERIMENT)
    monkeypatch.setenv("SOURCE", str(tmp_path / "t.parquet"))
    return tmp_path / "t.parquet"


@pytest.mark.parametrize("writer", WRITERS)
def test_every_column_passes_through_analyse(harness, folder, source, writer):
    WRITERS[writer](pa.table(COLUMNS), source)
    harness("run", "tables.yaml")
    assert pq.read_table(folder / "reports/tables/make.parquet").to_pylist() == pa.table(COLUMNS).to_pylist()
    assert (folder / "reports/tables/make.csv").read_text().splitlines()[1] == FIRST_ROW


@pytest.mark.parametrize("name", COLUMNS)
def test_recomputation_compares_every_column(harness, source, name):
    table = pa.table(COLUMNS)
    pq.write_table(table, source)
    harness("archive", "tables.yaml", "--output", "tables.zip")
    pq.write_table(table.set_column(table.column_names.index(name), name, table[name].take([1, 0])), source)
    done = harness("verify", "tables.zip", "--recompute", "--allow-commands", check=False)
    assert done.returncode == 1
    assert f"`{name}` is" in done.stderr


@pytest.mark.parametrize("kind", ["<f8", ">f4", "<i2"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_eval_reads_and_writes_what_numpy_and_pyarrow_do(harness, solution, tmp_path, kind, order):
    points = np.random.default_rng(1).uniform(-900, 900, (70_000, 3)).astype(kind, order=order)
    np.save(tmp_path / "p.npy", points)
    command = ["eval", solution, "--points", tmp_path / "p.npy"]
    printed = np.loadtxt(io.StringIO(harness(*command).stdout), delimiter=",", skiprows=1)
    assert (printed[:, :3] == points).all()
    for name, read in [("out.npy", np.load), ("out.parquet", lambda path: pd.read_parquet(path).to_numpy())]:
        harness(*command, "--output", tmp_path / name)
        assert (read(tmp_path / name) == printed).all()
