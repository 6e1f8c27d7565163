"""Running an experiment file."""

import base64
import html
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow
import pyarrow.parquet

from .errors import InputError
from .process import harness
from .solution import Solution

AnyPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Claim:
    stage: str
    point: dict[str, Any]
    claim: str
    found: str
    holds: bool


def signature(path: Path) -> tuple[int, int, int]:
    found = path.stat()
    return found.st_ino, found.st_size, found.st_mtime_ns


class Run:
    """A finished run. `stages` and `warnings` are those of `harness run --json`."""

    def __init__(self, printed: dict[str, Any]) -> None:
        self.name: str = printed["name"]
        self.number: int | None = printed["run"]
        self.stages: list[dict[str, Any]] = printed["stages"]
        self.warnings: list[str] = printed["warnings"]
        self.folder = Path(printed["report"]).parent.resolve()
        self.claims = [
            Claim(stage["name"], stage["point"], **claim) for stage in self.stages for claim in stage["claims"]
        ]

        written = (self.folder / ".harness-files").read_text(encoding="utf-8").splitlines()
        paths = {name: self.folder / name for name in written if name.endswith((".parquet", ".svg"))}
        self._files = {name: signature(path) for name, path in paths.items() if path.is_file()}
        # Small files are kept, so that runs of one experiment can be compared after the last has replaced the others.
        self._kept = {name: paths[name].read_bytes() for name, (_, size, _) in self._files.items() if size < 1 << 20}

    def __repr__(self) -> str:
        return f"<Run of {self.name}: {len(self.claims)} claims held, report in {self.folder}>"

    def _unchanged(self, name: str) -> Path:
        if name not in self._files:
            raise InputError(f"{self.folder}: there is no {name} (tables: {', '.join(self.tables)})")
        path = self.folder / name
        if not path.exists() or signature(path) != self._files[name]:
            raise InputError(f"{path}: a later run has replaced it: run this one again, or give each its own `reports`")
        return path

    def _read(self, name: str) -> bytes:
        return self._kept[name] if name in self._kept else self._unchanged(name).read_bytes()

    @property
    def tables(self) -> list[str]:
        return [name.removesuffix(".parquet") for name in self._files if name.endswith(".parquet")]

    def table(self, name: str) -> pyarrow.Table:
        """One of the report's tables, such as "summary"."""
        return pyarrow.parquet.read_table(pyarrow.BufferReader(self._read(name.removesuffix(".parquet") + ".parquet")))

    def solution(self, name: str = "solution") -> Solution:
        return Solution(self._unchanged(f"{name}.parquet"))

    def _repr_html_(self) -> str:
        parts = [f"<h3>{html.escape(self.name)}</h3>"]
        parts += [f"<p>Warning: {html.escape(warning)}</p>" for warning in self.warnings]
        if self.claims:
            rows = [["stage", "point", "claim", "found", ""]]
            rows += [
                [c.stage, str(c.point or ""), c.claim, c.found, "holds" if c.holds else "broken"] for c in self.claims
            ]
            cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
            parts.append("<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>")

        # The figures of a sweep's single points lie in folders, and are left to the report's page.
        for name in (name for name in self._files if name.endswith(".svg") and "/" not in name):
            picture = base64.b64encode(self._read(name)).decode()
            parts.append(f'<img alt="{html.escape(name)}" src="data:image/svg+xml;base64,{picture}">')
        return "\n".join(parts)


def plain(value: Any) -> object:
    """What JSON lacks: NumPy's arrays and numbers, paths, ranges and other mappings."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    raise InputError(f"a {type(value).__name__} cannot be a parameter's value")


def assignments(flag: str, values: Mapping[str, object] | None) -> list[str]:
    spelled = {name: json.dumps(value, default=plain, ensure_ascii=False) for name, value in (values or {}).items()}
    return [f"{flag}={name}={value}" for name, value in spelled.items()]


def run(
    file: AnyPath,
    *,
    set: Mapping[str, object] | None = None,
    sweep: Mapping[str, object] | None = None,
    cache: AnyPath = "cache",
    reports: AnyPath = "reports",
    jobs: int | None = None,
    flags: Iterable[str] = (),
    progress: bool = True,
) -> Run:
    """Does what `harness run` does, with any further `flags`. Ctrl-C stops it, and keeps finished work."""
    arguments = ["run", "--json", f"--cache={os.fspath(cache)}", f"--reports={os.fspath(reports)}"]
    arguments += assignments("--set", set) + assignments("--sweep", sweep)
    arguments += [] if jobs is None else [f"--jobs={jobs}"]

    printed = json.loads(harness([*arguments, *flags, "--", os.fspath(file)], progress))
    if "report" not in printed:
        raise InputError("a dry run leaves no results: use `harness explain`")
    return Run(printed)
