import re
import shlex

import pytest

from tests.program import ROOT, chaostsp, rows, trials

METHODS = """
import os, sys

def shift(instance, seed, by: int = 1):
    print("chatter")
    return [(k * by) % instance.size for k in range(instance.size)]

def flaky(instance, seed, how="raise"):
    if seed % 3:
        return list(range(instance.size))
    if how == "raise":
        raise KeyError("oops")
    if how == "write":
        instance.matrix[0, 1] = 0
    if how == "exit":
        sys.exit(0)
    if how == "crash":
        os._exit(1)
    return [0, 1]

def odd_defaults(instance, seed, order=sorted, limit=float("inf"), n: int = None, pair: tuple = ()):
    return order({*pair, *range(instance.size)})

print("on import")

def no_seed(instance):
    return []
"""


def write(folder, config):
    (folder / "sub").mkdir(exist_ok=True)
    (folder / "sub" / "mine.py").write_text(METHODS)
    (folder / "sub" / "a.yaml").write_text(f"instance: burma14\ntrials: 12\n{config}")


def test_the_manuals_example_runs_as_written(tmp_path):
    page = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    for text, name in re.findall(r"```\w+\n(# (\S+)\n.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text, encoding="utf-8")
    commands = re.findall(r"^chaostsp (.*)", page, re.MULTILINE)
    outputs = [chaostsp(tmp_path, *shlex.split(command))[0] for command in commands]
    assert any("on eil51 alone" in out for out in outputs)


def test_a_method_is_swept_and_editing_it_makes_its_trials_stale(tmp_path):
    write(tmp_path, "algorithm: mine.py:shift\nsweep: {by: [1, 3]}")
    out, _ = chaostsp(tmp_path, "run", "sub/a.yaml", "--jobs", 2)
    assert "chatter" not in out
    assert "on import" not in out
    assert {row["tour"][:6] for row in trials(tmp_path, "a")} == {"1 2 3 ", "1 4 7 "}
    assert "running" not in chaostsp(tmp_path, "run", "sub/a.yaml")[1]
    (tmp_path / "sub" / "mine.py").write_text(METHODS.replace("(k * by)", "(k * by + 1)"))
    assert "running 24 trials" in chaostsp(tmp_path, "run", "sub/a.yaml")[1]
    assert trials(tmp_path, "a")[0]["tour"].startswith("2 3 4")


def test_editing_a_map_makes_its_trials_stale(tmp_path):
    write(tmp_path, "algorithm: chaotic_pso\nparams: {source: map.py:tent, iterations: 1}")
    tours = []
    for slope in (1.99, 1.9):
        (tmp_path / "sub" / "map.py").write_text(f"def tent(x): return {slope} * min(x, 1 - x)")
        assert "running 12 trials" in chaostsp(tmp_path, "run", "sub/a.yaml")[1]
        tours.append([row["tour"] for row in trials(tmp_path, "a")])
    assert tours[0] != tours[1]


@pytest.mark.parametrize("reference", ["sub:shift", "front.py:shift"])
def test_editing_the_module_that_a_method_is_imported_from_counts_too(tmp_path, reference):
    write(tmp_path, f"algorithm: {reference}")
    (tmp_path / "sub" / "__init__.py").write_text("from sub.mine import shift")
    (tmp_path / "sub" / "front.py").write_text("from mine import shift")
    chaostsp(tmp_path, "run", "sub/a.yaml")
    (tmp_path / "sub" / "mine.py").write_text(METHODS.replace("(k * by)", "(k * by + 1)"))
    chaostsp(tmp_path, "run", "sub/a.yaml")
    assert trials(tmp_path, "a")[0]["tour"].startswith("2 3 4")


def test_a_methods_defaults_may_be_anything(tmp_path):
    write(tmp_path, "algorithm: mine.py:odd_defaults\nparams: {pair: [0, 1]}")
    chaostsp(tmp_path, "run", "sub/a.yaml")
    assert trials(tmp_path, "a")[0]["tour"].startswith("1 2 3")


def test_a_map_can_shake_hes_net(tmp_path):
    sources = "[map.py:tent, logistic, uniform]"
    write(tmp_path, f"algorithm: decaying_noise\nsweep: {{source: {sources}}}")
    (tmp_path / "sub" / "map.py").write_text("def tent(x): return 1.99 * min(x, 1 - x)")
    chaostsp(tmp_path, "run", "sub/a.yaml", "--set", "instance=hopfield10")
    counts = [row["iterations"] for row in trials(tmp_path, "a")]
    assert len({tuple(counts[k : k + 12]) for k in (0, 12, 24)}) == 3
    assert len(set(counts[:12])) > 1


def test_a_method_may_come_from_an_importable_module(tmp_path):
    write(tmp_path, "algorithm: sub.mine:shift")
    chaostsp(tmp_path, "run", "sub/a.yaml")
    assert trials(tmp_path, "a")[0]["tour"].startswith("1 2 3")


def test_a_failing_trial_says_why_and_loses_no_other(tmp_path):
    causes = {
        "raise": "KeyError: 'oops' (mine.py, line 12)",
        "write": "read-only",
        "exit": "SystemExit",
        "crash": "its worker died",
        "short": "2 cities",
    }
    write(tmp_path, f"algorithm: mine.py:flaky\nsweep: {{how: {list(causes)}}}")
    _, err = chaostsp(tmp_path, "run", "sub/a.yaml", "--jobs", 2, code=1)
    found = rows(tmp_path / "results/runs/a/trials.csv")
    assert len(found) == 12 * len(causes)
    for row in found:
        fails = int(row["seed"]) % 3 == 0
        assert (row["valid"] == "False") == (causes[row["how"]] in row["error"]) == fails
    assert all(cause in err for cause in causes.values())
    failed = sum(bool(row["error"]) for row in found)
    assert f"running {failed} trials" in chaostsp(tmp_path, "run", "sub/a.yaml", code=1)[1]


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ("algorithm: mine.py:shfit", "Did you mean shift?"),
        ("algorithm: mine.py:no_seed", "def no_seed(instance, seed"),
        ("algorithm: mine.py:shift\nparams: {bye: 2}", "Did you mean by?"),
        ("algorithm: mine.py:shift\nparams: {by: two}", "by must be a whole number"),
        ("algorithm: no.such.module:f", "No module named"),
    ],
)
def test_a_wrong_reference_or_parameter_is_refused_before_any_work(tmp_path, config, cause):
    write(tmp_path, config)
    assert cause in chaostsp(tmp_path, "run", "sub/a.yaml", code=2)[1]
    assert not (tmp_path / "results").exists()
