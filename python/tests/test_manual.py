"""Every example in the manual runs, and every link in it leads somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("doc/**/*.md"))]
EXAMPLES = [
    pytest.param(language, code, id=f"{page.name}-{number}")
    for page in PAGES
    for number, (language, code) in enumerate(
        re.findall(r"```(tcl|python)\n(.*?)```", page.read_text(), re.S)
    )
    # The camera's own suites run its examples, with a file for a camera.
    if "tclwmf" not in code and "wmf " not in code
]


@pytest.mark.parametrize(("language", "code"), EXAMPLES)
def test_example(language, code, encoded, tmp_path):
    (tmp_path / "photo.jpg").write_bytes(encoded("JPEG", (640, 480)))
    with (tmp_path / "icons.py").open("w") as icons:
        subprocess.run(
            [sys.executable, "-m", "ferrotype", "embed", "photo.jpg"], cwd=tmp_path, stdout=icons
        )
    if language == "tcl":
        code = f"if {{[catch {{{code}}}]}} {{puts stderr $errorInfo}}; exit"
    (tmp_path / "example").write_text(code)
    command = ["wish" if language == "tcl" else sys.executable, "example"]
    environment = {**os.environ, "TCLLIBPATH": f"{{{PROJECT / 'target' / 'package'}}}"}
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
