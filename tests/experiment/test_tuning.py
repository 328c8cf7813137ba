import copy
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chaostsp.core.errors import InputError, InputWarning, RunError
from chaostsp.experiment.planning.config import load_config
from chaostsp.experiment.planning.plan import make_plan
from chaostsp.experiment.planning.yaml_reader import parse_yaml
from chaostsp.experiment.runner import Runner
from chaostsp.experiment.tuning.problems import Effort, NumberRange, tuning_problems
from chaostsp.experiment.tuning.tuned_config import check_destination, tuned_values, write_config
from chaostsp.experiment.tuning.tuner import tune_arms
from chaostsp.experiment.tuning.yaml_writer import rewrite
from chaostsp.reporting.tuning_sheet import tuning_sheet

# On a line of cities, a tour gets longer with each pair of neighbours that it swaps.
LINE = "x,y\n" + "".join(f"{k},0\n" for k in range(60))
METHOD = """
from pathlib import Path
from typing import Annotated
from pydantic import Field
from chaostsp import Source

Even = Annotated[int, Field(multiple_of=2)]

def solve(instance, seed, knob=0.0, steps: Even = 2, mode="plain"):
    with Path(__file__).with_name("calls.txt").open("a") as calls:
        print(seed, file=calls)
    if mode == "broken":
        raise ValueError("out of order")
    tour = list(range(instance.size))
    for k in range(min(round(20 * abs(knob - 0.7)), 25)):
        tour[2 * k + 1], tour[2 * k + 2] = tour[2 * k + 2], tour[2 * k + 1]
    return tour

def wolf(instance, seed, knob=0.0, source="tent", drive: Source = "every(2, lozi)"):
    return solve(instance, seed, knob)
"""
OWN = "instance: line.csv\nalgorithm: own.py:solve\ntrials: 1\n"
KNOB = "tune: {knob: {low: 0, high: 1}}\n"
ANNEALING = "instance: burma14\nalgorithm: simulated_annealing\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "line.csv").write_text(LINE)
    (tmp_path / "own.py").write_text(METHOD)
    return tmp_path


def problems_of(folder, text, **effort):
    (folder / "study.yaml").write_text(text)
    config = load_config(folder / "study.yaml")
    return config, tuning_problems(config, Effort(**effort))


def tune(folder, text, evaluations, jobs=1, store="store"):
    _, problems = problems_of(folder, text)
    return tune_arms(problems, evaluations, 1, Runner(folder, jobs), folder / store)


def points(search):
    return [evaluation.point for evaluation in search.evaluations]


def calls(folder):
    return (folder / "calls.txt").read_text().split()


def test_it_finds_the_best_value_and_resumes_to_the_same_points_with_any_jobs(folder):
    [whole] = tune(folder, OWN + KNOB, 20, jobs=2, store="whole")
    assert whole.best.point["knob"] == pytest.approx(0.7, abs=0.025)
    assert points(whole)[0] == {"knob": 0.0}
    assert len(calls(folder)) == 20
    tune(folder, OWN + KNOB, 12)
    [resumed] = tune(folder, OWN + KNOB, 20)
    assert points(resumed) == points(whole)
    assert len(calls(folder)) == 40 + 1  # One stored trial was replayed.


def test_present_values_win_unless_beaten_even_outside_the_range(folder):
    [search] = tune(folder, OWN + "params: {knob: 0.7}\ntune: {knob: {low: 0, high: 0.5}}", 4)
    assert search.best.point == {"knob": 0.7}


def test_no_run_has_the_seeds_of_a_tuning(folder):
    config, [problem] = problems_of(folder, OWN + KNOB)
    [tuning] = problem.conditions({"knob": 0.1})
    [run] = make_plan(config).conditions
    assert not set(map(tuning.trial_seed, range(500))) & set(map(run.trial_seed, range(500)))
    with pytest.raises(InputError, match="seed"):
        load_config(config.path, {"seed": tuning.seed})


def test_a_small_space_is_tried_once_through_and_failing_points_lose(folder):
    text = OWN + "params: {mode: broken}\ntune: {steps: {low: 2, high: 4}, mode: [broken, plain]}"
    [search] = tune(folder, text, 10)
    assert sorted((point["mode"], point["steps"]) for point in points(search)) == [
        (mode, steps) for mode in ("broken", "plain") for steps in (2, 4)
    ]
    assert search.best.point["mode"] == "plain"
    notes = " ".join(tuning_sheet("study", [search.problem], [search], 10).notes)
    assert "ValueError: out of order" in notes


TYPED = """
def solve(instance, seed, flag=0):
    tour = list(range(instance.size))
    return tour if type(flag) is float else tour[::2] + tour[1::2]
"""


def test_1_and_1_0_and_true_are_three_choices_and_the_best_is_written_as_it_is(folder):
    (folder / "own.py").write_text(TYPED)
    text = OWN + "params: {flag: 1}\ntune: {flag: [1, true, 1.0]}"
    [search] = tune(folder, text, 9)
    assert sorted(repr(point["flag"]) for point in points(search)) == ["1", "1.0", "True"]
    best = {"own.py:solve": search.best.point}
    [condition] = written_conditions(folder, text, best, folder / "tuned.yaml")
    assert repr(condition.params["flag"]) == "1.0"


def test_a_default_of_1_0_is_the_choice_1_and_is_not_tried_twice(folder):
    [search] = tune(folder, OWN + "tune: {knob: [0, 0.5]}", 9)
    assert points(search) == [{"knob": 0}, {"knob": 0.5}]


def test_a_better_point_of_an_earlier_tuning_is_not_forgotten(folder):
    """Other ranges lead the search elsewhere, and the user would take a worse point unawares."""
    tune(folder, OWN + "tune: {knob: [0.7]}", 2)
    for _ in range(2):
        [search] = tune(folder, OWN + "tune: {knob: [0.2]}", 2)
        assert (search.best.point, search.earlier_best.point) == ({"knob": 0.2}, {"knob": 0.7})
    assert len(calls(folder)) == 3 + 2  # Each later search replayed one stored trial.


def test_an_arm_that_always_fails_is_an_error(folder):
    with pytest.raises(RunError, match=r"every trial failed.*out of order"):
        tune(folder, OWN + "params: {mode: broken}\n" + KNOB, 2)


def test_values_that_the_method_refuses_cost_no_evaluation(folder):
    arms = "arms: {one: {}, two: {tune: {steps: {low: 2, high: 40}}}}"
    one, two = tune(folder, OWN + KNOB + arms, 6)
    assert [len(one.evaluations), len(two.evaluations)] == [6, 6]
    assert {point["steps"] % 2 for point in points(two)} == {0}


def test_a_trial_with_no_tour_counts_against_its_point(folder):
    text = "instance: hopfield4\nalgorithm: transient_chaos\ntrials: 2\n"
    [search] = tune(folder, text + "tune: {sweeps: [1]}", 2)
    assert [evaluation.tours for evaluation in search.evaluations] == [2, 0]
    assert search.mean_gap(search.evaluations[1]) == 100
    assert search.best is search.evaluations[0]


def test_the_command_line_then_the_arm_then_the_top_level_say_what_to_tune_on(folder):
    text = OWN + KNOB + "tuning: {instances: [eil51], trials: 3}\n"
    text += "arms: {a: {}, b: {tuning: {instances: [st70]}}}"

    def effort(**given):
        found = [problem.conditions({})[0] for problem in problems_of(folder, text, **given)[1]]
        return [(condition.instance.name, condition.trials) for condition in found]

    assert effort() == [("eil51", 3), ("st70", 3)]
    assert effort(instances=["gr17"], trials=2) == [("gr17", 2), ("gr17", 2)]


def test_a_budget_still_sets_the_schedule_of_the_present_values(folder):
    text = ANNEALING + "seconds: 0.01\ntune: {sweeps: {low: 1, high: 9}, hot: [1, 2]}"
    _, [problem] = problems_of(folder, text)
    assert problem.start == {"hot": 0.5}
    assert problem.conditions(problem.start)[0].fits_schedule


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no arm has anything to tune"),
        ("tune: {hott: [1, 2]}", "line 3: tune.hott: .*Did you mean hot"),
        ("tune: {hot: 3}", "write a range as"),
        ("tune: {hot: []}", "write a range as"),
        ("tune: {hot: [1, 1]}", "listed twice"),
        ("tune: {hot: [1, warm]}", "tune.hot: hot must be a number"),
        ("tune: {hot: {low: 1}}", "high is missing"),
        ("tune: {hot: {low: 1, hi: 2}}", "Did you mean high"),
        ("tune: {hot: {low: 2, high: 1}}", "low must be below high"),
        ("tune: {hot: {low: -1, high: 1}}", "tune.hot: hot must be"),
        ("tune: {hot: {low: 0, high: 1, log: true}}", "low must be above 0"),
        ("tune: {stages: {low: 1.5, high: 9}}", "whole number"),
        ("tune: {hot: [1, 2]}\nsweep: {hot: [1, 2]}", "both sweep and tune"),
        ("tune: {hot: [1, 2]}\ntuning: {trails: 3}", "Did you mean trials"),
        ("tune: {hot: [1, 2]}\ntuning: {instances: [eil5]}", "tuning.instances: .*eil51"),
    ],
)
def test_faulty_ranges_are_refused_before_any_work(folder, text, message):
    with pytest.raises(InputError, match=message):
        problems_of(folder, ANNEALING + text)


def test_a_parameters_type_says_whether_its_range_is_whole(folder):
    text = ANNEALING + "tune: {hot: {low: 1, high: 2}, stages: {low: 1, high: 2}}"
    ranges = problems_of(folder, text)[1][0].ranges
    assert {name: one.integer for name, one in ranges.items()} == {"hot": False, "stages": True}


@given(st.floats(1e-9, 1e9), st.floats(1e-6, 1e6), st.floats(0, 1), st.booleans())
def test_a_tidied_value_stays_in_its_range_and_near_its_place(low, growth, share, log):
    interval = NumberRange(low, low * (1 + growth), log, integer=False)
    value = min(low + share * (interval.high - low), interval.high)
    assert interval.holds(interval.tidy(value))
    assert abs(interval.tidy(value) - value) <= (interval.high - low) / 1000


def written_conditions(folder, text, best, path):
    config, problems = problems_of(folder, text)
    values = tuned_values(config, problems, best, path.parent)
    write_config(path, text, values, folder / "store")
    return make_plan(load_config(path)).conditions


def test_the_written_config_runs_from_another_folder(folder):
    (folder / "my_map.py").write_text("def step(x):\n    return 3.99 * x * (1 - x)\n")
    text = """
    instances: [eil51, {name: "*.csv", label: mine}]
    tuning: {instances: [line.csv]}
    arms:
      own: {algorithm: "own.py:solve", tune: {knob: [0.1, 0.2]}}
      map: {algorithm: ede, params: {source: "my_map.py:step"}}
    """
    path = folder / "deep" / "er" / "tuned.yaml"
    conditions = written_conditions(folder, text, {"own": {"knob": 0.2}}, path)
    assert [c.instance.name for c in conditions] == ["eil51", "eil51", "mine-line", "mine-line"]
    assert conditions[0].params == {"knob": 0.2}
    assert conditions[1].params["source"] == "../../my_map.py:step"
    assert tuning_problems(load_config(path), Effort())[0].start == {"knob": 0.2}


COMMENTED = """# above
arms:
  a: &a  # first
    params: &p
      x: 1  # one

    # its trials
    trials: 1e2

  # second
  b:
    <<: *a
  # third
  c: {params: *p, renumber: yes}
  d: *a
  5:
# below
"""
SCALARS = st.sampled_from([1, 2, 1e-7, True, "no", "1e3", "f(a=1, b=2)", "a: b # c", "é"])


@given(
    st.dictionaries(
        st.sampled_from([*"abcd5", "a, new"]), st.tuples(st.sampled_from("xy"), SCALARS)
    )
)
def test_rewriting_changes_the_values_asked_for_and_keeps_every_comment(changes):
    values = copy.deepcopy(parse_yaml(COMMENTED).value)
    for label, (name, value) in changes.items():
        arm = values["arms"].get(label) or {}
        values["arms"][label] = arm | {"params": arm.get("params", {}) | {name: value}}
    text, lost = rewrite(COMMENTED, values)
    assert parse_yaml(text).value == values
    assert lost == []
    assert "  # third\n  c:" in text


def test_a_users_file_is_kept_aside_but_our_own_output_is_not(folder):
    path = folder / "tuned.yaml"
    path.write_text("mine")
    with pytest.warns(InputWarning, match="kept as"):
        write_config(path, "trials: 1\n", {"trials": 2}, folder / "store")
    with warnings.catch_warnings(action="error"):
        write_config(path, "trials: 1\n", {"trials": 3}, folder / "store")
    assert path.read_text() == "trials: 3\n"
    assert [backup.read_text() for backup in folder.glob("*.bak")] == ["mine"]


def test_a_comment_that_cannot_be_kept_is_reported(folder):
    text = "params: {a: 1,  # inside\n  b: 2}\n"
    with pytest.warns(InputWarning, match="# inside"):
        write_config(folder / "t.yaml", text, {"params": {"a": 1, "b": 3}}, folder / "store")


@pytest.mark.parametrize("name", [".", "line.csv/tuned.yaml"])
def test_a_place_that_cannot_be_written_is_refused(folder, name):
    with pytest.raises(InputError, match="folder"):
        check_destination(folder / name)


LADDERS = {
    "source": """
        instance: burma14
        algorithm: simulated_annealing
        params: {source: logistic}
        controls: auto
        tune: {hot: {low: 0.1, high: 2}}
    """,
    "swept source": """
        instance: burma14
        arms:
          mine:
            algorithm: simulated_annealing
            sweep: {source: [logistic, lozi]}
            controls: auto
            tune: {hot: {low: 0.1, high: 2}}
    """,
    "three rungs": """
        instance: burma14
        algorithm: chaotic_2opt
        params: {epsilon: 0.0015}
        controls: auto
        tune: {epsilon: {low: 0.0001, high: 0.01}}
    """,
    "two sources": """
        instance: burma14
        algorithm: own.py:wolf
        controls: auto
        tune: {knob: {low: 0, high: 1}}
    """,
    "dynamics": """
        instance: hopfield10
        algorithm: transient_chaos
        tune: {beta: {low: 0.001, high: 0.1}, noise_level: {low: 0.1, high: 1}}
        arms: {mine: {controls: auto}}
    """,
}


@pytest.mark.parametrize("text", LADDERS.values(), ids=LADDERS)
def test_added_controls_are_tuned_alike_and_stay_controls_when_written(folder, text):
    config, problems = problems_of(folder, text)
    assert len(problems) > 2
    assert all(problem.ranges for problem in problems)
    best = {
        problem.arm.label: {name: span.high / k for name, span in problem.ranges.items()}
        for k, problem in enumerate(problems, start=1)
    }
    expected = [(c.label, c.params | best[c.label], c.ladder) for c in make_plan(config).conditions]
    written = written_conditions(folder, text, best, folder / "tuned.yaml")
    assert [(c.label, c.params, c.ladder) for c in written] == expected
    assert make_plan(config).conditions[0].untuned == tuple(written[0].ladder)
    assert written[0].untuned == ()
    again = tuning_problems(load_config(folder / "tuned.yaml"), Effort())
    assert [problem.start for problem in again] == list(best.values())


def test_what_makes_an_arm_a_control_is_not_tuned(folder):
    _, problems = problems_of(folder, LADDERS["dynamics"])
    assert list(problems[-1].ranges) == ["beta"]
    with pytest.raises(InputError, match="for one dynamics"):
        problems_of(folder, LADDERS["dynamics"].replace("tune: {", "tune: {dynamics: [noisy], "))
