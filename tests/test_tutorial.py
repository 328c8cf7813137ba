"""Run the tutorial, its notebook, the README and other worked examples as they are written."""

import json
import os
import re
import shlex

import matplotlib.pyplot as plt
import pytest

from tests.program import ROOT, chaostsp

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


def save_files(page, folder):
    """Save each block of code whose first line is a comment with a file's name."""
    for text, name in re.findall(r"```\w+\n(# (\S+)\n.*?)```", page, re.DOTALL):
        (folder / name).write_text(text, encoding="utf-8")


def run_console_blocks(page, folder):
    """Check that each command prints the lines that the page shows, with `…` for any others."""
    blocks = "".join(re.findall(r"```console\n(.*?)```", page, re.DOTALL))
    commands = re.findall(r"^\$ chaostsp (.*)\n((?:[^$\n].*\n|\n)*)", blocks, re.MULTILINE)
    assert commands
    for command, shown in commands:
        command, _, file = command.partition(" > ")
        out, _ = chaostsp(folder, *shlex.split(command))
        if file:
            (folder / file).write_text(out, encoding="utf-8")
            continue
        printed = "".join(line.rstrip() + "\n" for line in out.splitlines())
        printed = printed.replace(os.sep, "/")  # Windows parts a path with backslashes.
        pattern = "(?:.*\n)*".join(re.escape(part) for part in shown.split("…\n"))
        assert re.fullmatch(pattern, printed), f"chaostsp {command} now prints:\n{printed}"


def run_notebook(path, capsys):
    """Check that each cell prints the text that is stored with it, and return the variables."""
    names = {"__name__": "__main__"}
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
            stored = [out["text"] for out in cell["outputs"] if out.get("name") == "stdout"]
            assert capsys.readouterr().out == "".join(line for text in stored for line in text)
    plt.close("all")
    return names


def test_the_tutorial_prints_what_it_shows(tmp_path):
    save_files(TUTORIAL, tmp_path)
    run_console_blocks(TUTORIAL, tmp_path)
    assert "\\begin{tabular}" in (tmp_path / "table.tex").read_text(encoding="utf-8")
    for picture in re.findall(r"\(images/tutorial-(.*?)\)", TUTORIAL):
        assert list(tmp_path.rglob(picture))


def test_the_notebook_prints_what_it_shows_and_agrees_with_the_tutorial(
    tmp_path, monkeypatch, capsys
):
    """A function in a notebook must give the same trials as the same function in a file."""
    monkeypatch.chdir(tmp_path)
    names = run_notebook(ROOT / "examples" / "tutorial.ipynb", capsys)
    assert all(f" {gap:.2f} " in TUTORIAL for gap in names["ranks"]["mean_gap"])
    assert all(cell.strip() in TUTORIAL for cell in names["rows"]["cell"])


@pytest.mark.parametrize(
    ("path", "csv_name"),
    [
        ("README.md", "sent.csv"),
        ("docs/results-made-elsewhere.md", "runs.csv"),
        ("docs/reproduce-another-paper.md", "paper.csv"),
    ],
)
def test_a_worked_example_prints_what_its_page_shows(tmp_path, path, csv_name):
    page = (ROOT / path).read_text(encoding="utf-8")
    save_files(page, tmp_path)
    table = re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1]
    (tmp_path / csv_name).write_text(table, encoding="utf-8")
    run_console_blocks(page, tmp_path)
