"""The docs' examples run, their generated tables are current, and their links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from docs import refresh
from normsim.experiments.config import load_config
from tests.checkout import ROOT

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    text = (ROOT / page).read_text()
    return re.findall(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    ("page", "product"),
    [
        ("docs/tutorial.md", "village/results/figures/friends.png"),
        ("docs/command-line.md", "run.png"),
    ],
)
@pytest.mark.slow
def test_shell_examples(page, product, tmp_path):
    script = [
        f"cat > {file} <<'END'\n{code}END" if file else code
        for language, file, code in blocks(page)
        if file or language == "sh"
    ]
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["sh", "-ec", "\n".join(script)], cwd=tmp_path, env=env, check=True)
    assert (tmp_path / product).exists()


def test_python_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(code for _, _, code in blocks("docs/api.md")), {})
    assert (tmp_path / "heat_map.pdf").exists()


def test_the_config_example(tmp_path):
    (tmp_path / "example.yaml").write_text(blocks("config/README.md")[0][2])
    assert len(load_config(main=tmp_path / "example.yaml").experiments["my_study"].points) == 30


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_tables_and_links(page):
    text = page.read_text()
    assert text == refresh.refreshed(text, refresh.reference_blocks()), (
        "docs/refresh.py --reference"
    )
    for file, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)"#]*)#?([^)"]*)', text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
