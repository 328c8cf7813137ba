"""Ordinary methods give what they gave with earlier releases.

`lengths_of_0_2_0.json` is what `project/script.py` printed with that release, and is never
regenerated. Release 0.3.0 refused most of these methods, or gave other lengths.
"""

import json
import sys
from pathlib import Path

import pytest

from chaostsp import run_config
from chaostsp.experiment.execution import pool
from tests.core.fresh_python import run_python
from tests.program import ROOT

PROJECT = Path(__file__).with_name("project")
RELEASED = json.loads(PROJECT.with_name("lengths_of_0_2_0.json").read_text(encoding="utf-8"))


def test_every_method_gives_the_lengths_that_it_gave(tmp_path):
    script = (
        f"import runpy, sys; sys.path.insert(0, {str(PROJECT)!r}); "
        f"runpy.run_path({str(PROJECT / 'script.py')!r}, run_name='__main__')"
    )
    found = json.loads(run_python(script, tmp_path, PYTHONPATH=str(ROOT)))
    # No release has run a method whose annotations only a type checker can resolve.
    annotated = {"annotated": RELEASED["plain"], "annotated, solved": RELEASED["plain, solved"]}
    assert found == RELEASED | annotated


@pytest.mark.parametrize("start_method", ["fork", "spawn"])
def test_a_worker_has_the_callers_variables_and_not_another_arms(
    tmp_path, monkeypatch, start_method
):
    monkeypatch.setattr(pool, "START_METHOD", start_method)
    method = "def solve(instance, seed):\n    return np.roll(range(14), -helper.A - helper.B[0])\n"
    (tmp_path / "helper.py").write_text("A = 0\nB = [0]\n")
    (tmp_path / "setter.py").write_text(f"import helper, numpy as np\nhelper.A = 4\n{method}")
    (tmp_path / "reader.py").write_text(f"import helper, numpy as np\n{method}")
    sys.path.append(str(tmp_path))
    __import__("helper").B[0] = 1
    arms = {name: {"algorithm": f"{tmp_path / name}.py:solve"} for name in ("setter", "reader")}
    trials = run_config({"instance": "burma14", "trials": 1, "arms": arms}, out=tmp_path, jobs=1)
    assert [tour.split()[0] for tour in trials["tour"]] == ["6", "2"]


def test_a_method_and_its_map_each_have_their_own_helper_of_one_name(tmp_path):
    for folder, value in (("a", 3), ("b", 1.99)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "helper.py").write_text(f"K = {value}\n")
    (tmp_path / "b" / "own.py").write_text("import helper\nf = lambda x: helper.K * min(x, 1 - x)")
    (tmp_path / "a" / "own.py").write_text(
        "import chaostsp, numpy as np\n"
        "def solve(instance, seed, source):\n"
        "    x, y = chaostsp.numbers(source, seed, 2)\n"
        "    import helper\n"
        "    assert y == 1.99 * min(x, 1 - x)\n"
        "    return np.roll(range(14), -helper.K)\n"
    )
    arm = {
        "algorithm": f"{tmp_path}/a/own.py:solve",
        "params": {"source": f"{tmp_path}/b/own.py:f"},
    }
    trials = run_config({"instance": "burma14", "trials": 2, **arm}, out=tmp_path, jobs=1)
    assert [tour.split()[0] for tour in trials["tour"]] == ["4", "4"]
