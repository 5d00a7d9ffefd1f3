"""The examples, and the code and links of every page.

A page's `sh` and `python` blocks run in order, in a folder of its own. A `yaml` block that starts with a file
name is saved under it, and a `text` block after an `sh` block must be part of what that printed. `console`
blocks set up machines, and are not run.
"""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.systems import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def run(command, folder):
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    settings = os.environ | {"PATH": path, "XDG_CACHE_HOME": str(folder / "cache"), "COLUMNS": "200"}
    done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("theta_design", "staff {'s1': 88, 's2': 170, 's3': 155}, attained: False"),
        ("automatic_priorities", "objective cost, split False: optimal"),
        ("two_way_sweep", "448"),
    ],
)
def test_example(script, expected, tmp_path):
    assert expected in run([sys.executable, ROOT / "examples" / f"{script}.py"], tmp_path)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_a_page_does_what_it_says(page, tmp_path):
    for folder in ("models", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    script, printed = "", ""
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "yaml" and (named := re.match(r"# (\w+\.yaml)\n", code)):
            (tmp_path / named[1]).write_text(code, "utf-8")
        elif language == "sh":
            printed = run(["sh", "-ec", code], tmp_path)
        elif language == "text" and printed:
            assert [line for line in code.splitlines() if line not in printed] == [], printed
        elif language == "python":
            script += code
    run([sys.executable, "-c", script], tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
