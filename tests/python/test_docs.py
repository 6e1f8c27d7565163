"""Each page's examples, as they are written, in a folder of its own."""

import re
import shlex
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
# A comment before a block says why it is not run here.
BLOCK = re.compile(r"(<!-- Not run with the docs: .*?-->\n)?```(sh|python|yaml)\n(.*?)```", re.DOTALL)


def blocks(page):
    return [(language, text) for excuse, language, text in BLOCK.findall(page.read_text()) if not excuse]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run_without_a_warning(page, shell):
    Path("examples").symlink_to(PROJECT / "examples")
    for language, text in blocks(page):
        if language == "yaml":
            name = re.match(r"name: (\w+)", text)
            if not name:
                continue
            Path(f"{name[1]}.yaml").write_text(text)
            text = f"harness run {name[1]}.yaml"
        elif language == "python":
            text = f"python3 -c {shlex.quote(text)}"
        assert "warning" not in shell(text).stderr.lower(), text
