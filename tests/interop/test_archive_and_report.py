import json
import os
import re
import shutil
import zipfile

import bagit
import duckdb
import jsonschema
import pyarrow.parquet as pq
import pytest
import yaml
from playwright.sync_api import sync_playwright
from rocrate.rocrate import ROCrate


@pytest.fixture(scope="module")
def bag(solution, folder):
    zipfile.ZipFile(folder / "a.zip").extractall(folder / "bag")
    return folder / "bag"


def test_bagit_validates_the_archive(bag):
    assert bagit.Bag(str(bag)).validate()


def test_rocrate_opens_it_and_it_lists_every_file(bag):
    crate = ROCrate(bag / "data")
    assert [author["name"] for author in crate.root_dataset["author"]] == ["First", "Second"]
    assert crate.root_dataset["license"]["name"] == "CC-BY-4.0"
    files = {str(path.relative_to(bag / "data")) for path in (bag / "data").rglob("*") if path.is_file()}
    assert {entity.id for entity in crate.data_entities} == files - {"ro-crate-metadata.json"}


def test_pyarrow_and_duckdb_agree_on_every_table(bag):
    tables = list(bag.rglob("*.parquet"))
    assert len(tables) > 15
    for path in tables:
        rows = [tuple(row.values()) for row in pq.read_table(path).to_pylist()]
        assert duckdb.read_parquet(str(path)).fetchall() == rows
    [summary] = pq.read_table(bag / "data/report/summary.parquet").to_pylist()
    assert summary["converged"] is True
    assert isinstance(summary["iterations"], int)


def test_the_schema_accepts_every_experiment_and_refuses_a_misspelling(harness, project):
    validator = jsonschema.Draft7Validator(json.loads(harness("schema").stdout))
    for path in (project / "experiments").glob("*.yaml"):
        # PyYAML follows YAML 1.1, in which 1e-6 is text.
        loader = type("Loader", (yaml.SafeLoader,), {})
        loader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"-?[\d.]+e-?\d+$"), list("-0123456789"))
        validator.validate(yaml.load(path.read_text(), loader))
    assert not validator.is_valid({"name": "e", "stages": {"s": {"kind": "basis", "with": {"radail": 8}}}})


@pytest.mark.parametrize("width", [360, 1280])
def test_chromium_shows_the_report_offline(solution, tmp_path, width):
    alone = shutil.copy(solution.with_name("index.html"), tmp_path)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"))
        page = browser.new_page(viewport={"width": width, "height": 800})
        complaints, requests = [], []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda complaint: complaints.append(complaint))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(f"file://{alone}")
        assert not complaints
        assert [url for url in requests if not url.startswith("data:")] == [f"file://{alone}"]
        assert page.inner_text("h1").startswith("<script>alert(1)</script>")
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True, True]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
