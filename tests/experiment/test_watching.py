"""What a run says of a user's method that it has watched, and that a sound one gets no word."""

import json
import multiprocessing
import random
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool
from pathlib import Path
from random import shuffle

import numpy as np
import pytest

import chaostsp
from chaostsp.experiment.storage.results import read_run
from chaostsp.reporting.run.comparison import comparison_report
from chaostsp.reporting.run.methods import methods_paragraph, settings_sheet
from tests.program import chaostsp as program

pytestmark = pytest.mark.filterwarnings("ignore::chaostsp.core.errors.InputWarning")
UNEQUAL = "so the budgets may be unequal"
DOES_NOT_REPEAT = (
    "The trials of the arm mine do not repeat: run again in a fresh process, one gave another "
    "tour. The method may draw from a generator without a seed, or keep a global variable from one "
    "trial to the next, and in that case its trials are not independent."
)
BEST = []


@pytest.fixture
def run(tmp_path):
    """Runs one arm beside a built-in one, and returns the trials and the run's doubts."""

    def run(method, rerun=(), **mine):
        arms = {"mine": {"algorithm": method, **mine}, "rival": {"algorithm": "two_opt"}}
        config = {"instance": "burma14", "trials": 6, "arms": arms}
        if "max_evaluations" in mine:
            config["max_evaluations"] = mine["max_evaluations"]
        trials = chaostsp.run_config(config, out=tmp_path, jobs=1, rerun=rerun)
        table = read_run(tmp_path / "runs" / "notebook")
        assert list(trials["error"].unique()) == [""]
        for doubt in table.warnings():
            assert doubt in comparison_report(table).answer
            assert doubt in methods_paragraph(table)
        return trials, table.warnings()

    return run


def samples(instance, seed, source: chaostsp.Source = "logistic"):
    rng = chaostsp.generator(source, seed)
    while True:
        instance.length(rng.permutation(instance.size))


def ignores_its_map(instance, seed, source: chaostsp.Source = "logistic"):
    samples(instance, seed, "uniform")


def uses_one_of_two(instance, seed, start: chaostsp.Source = "tent", source="logistic"):
    samples(instance, seed, start)


def remembers(instance, seed):
    BEST.append(np.random.default_rng(seed).permutation(instance.size))
    return min(BEST, key=instance.length)


def unseeded(instance, seed):
    return np.random.default_rng().permutation(instance.size)


def guided(instance, seed, declares: bool = False):
    if declares:
        instance.count_evaluations(0)
    instance.length(np.argsort(instance.matrix[0]))
    samples(instance, seed, "uniform")


def in_a_pool(instance, seed, start: str = "fork", reports: bool = False):
    rng = np.random.default_rng(seed)
    with multiprocessing.get_context(start).Pool(1) as pool:
        while True:
            if reports:
                instance.count_evaluations(9)
            tours = [rng.permutation(instance.size) for _ in range(9)]
            instance.length(tours[np.argmin(pool.map(instance.length, tours))])


def in_batches(instance, seed):
    while True:
        instance.count_evaluations(30)
        yield range(instance.size)


def lets_numbers_slip(instance, seed, source="logistic", slips: bool = True):
    with chaostsp.drawing_from(source, seed):
        while True:
            tour = random.sample(range(instance.size), instance.size)
            if slips:
                shuffle(tour)
            yield tour, instance.length(tour)


def draws_in_another_process(instance, seed, source="logistic"):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return np.argsort(pool.apply(chaostsp.numbers, (source, seed, instance.size)))


def hands_its_map_to_ours(instance, seed, source="logistic"):
    return chaostsp.solve(instance, "genetic", params={"source": source}, seed=seed, steps=2).order


BUDGET = {"max_evaluations": 50}


@pytest.mark.parametrize(
    ("method", "keys"),
    [
        (samples, BUDGET),
        (samples, {"seconds": 0.02, **BUDGET}),
        (samples, {"params": {"source": "every(3, lozi)"}, **BUDGET}),
        (ignores_its_map, {"params": {"source": "uniform"}, **BUDGET}),
        (guided, {"params": {"declares": True}, **BUDGET}),
        (in_a_pool, {"params": {"reports": True}, **BUDGET}),
        (lets_numbers_slip, {"params": {"slips": False}, **BUDGET}),
        (lets_numbers_slip, {"params": {"slips": False}, "seconds": 0.02}),
        (draws_in_another_process, {}),
        (hands_its_map_to_ours, {}),
        (lambda instance, seed: np.argsort(instance.matrix[seed % 14]), {}),
        (lambda instance, seed: np.random.permutation(instance.size), {"renumber": True}),
    ],
)
def test_a_sound_method_gets_no_word(run, method, keys):
    assert run(method, **keys)[1] == []


ELSEWHERE = (
    "In the arm mine, the method evaluates tours in another process, where they are not counted, "
    f"{UNEQUAL}. Report them with `instance.count_evaluations(k)`."
)
UNUSED_MAP = (
    "In the arm mine, the method drew no number from logistic. A library may have made a generator "
    "of its own: call it inside `with chaostsp.drawing_from(source, seed):`."
)


@pytest.mark.parametrize(
    ("method", "keys", "doubt"),
    [
        (remembers, {}, DOES_NOT_REPEAT),
        (unseeded, {}, DOES_NOT_REPEAT),
        (unseeded, {"seconds": 0.01}, DOES_NOT_REPEAT),
        (ignores_its_map, BUDGET, UNUSED_MAP),
        (uses_one_of_two, BUDGET, UNUSED_MAP),
        (in_a_pool, BUDGET, ELSEWHERE),
        (in_a_pool, {"params": {"start": "spawn"}, "trials": 1, **BUDGET}, ELSEWHERE),
        (
            guided,
            BUDGET,
            "In the arm mine, the method reads `instance.matrix` and reports no evaluations of its "
            f"own, {UNEQUAL}. Report them with `instance.count_evaluations(k)`, with k = 0 if it "
            "evaluates nothing that way.",
        ),
        (
            in_batches,
            BUDGET,
            "In the arm mine, a trial made 30 evaluations on average, against a budget of 50, "
            f"{UNEQUAL}.",
        ),
        (
            lets_numbers_slip,
            BUDGET,
            "In the arm mine, ordinary random numbers slipped past `drawing_from`, so only some of "
            "the numbers came from the map. Run the method once with `chaostsp solve`, which says "
            "how they did.",
        ),
        (
            lambda instance, seed: None,
            {},
            "No trial of the arm mine gave a tour. End a function with `return tour`, or `yield` "
            "each new best tour. For a net, `chaostsp trace` shows where it ends.",
        ),
    ],
)
def test_a_fault_is_named_in_the_answer_and_its_trials_are_not_run_for_ever(
    run, method, keys, doubt
):
    trials, doubts = run(method, **keys)
    again, doubts_again = run(method, **keys)
    assert doubts == doubts_again == [doubt]
    assert again.equals(trials)


def test_a_map_that_was_not_used_gets_no_verdict(run, tmp_path):
    trials, _ = run(ignores_its_map, controls="auto", trials=12, **BUDGET)
    [row] = chaostsp.causes(trials).itertuples()
    assert (row.chaos_helps, row.cause, row.reason) == ("undecided", "undecided", "map_unused")
    assert row.sentence.startswith(
        f"There is no verdict on the arm mine. It drew no number from its map. {UNUSED_MAP}"
    )
    assert "drew its numbers" not in methods_paragraph(read_run(tmp_path / "runs" / "notebook"))


def test_the_numbers_and_the_default_parameters_are_recorded(run, tmp_path):
    run(samples, **BUDGET)
    folder = tmp_path / "runs" / "notebook"
    manifest = json.loads((folder / "manifest.json").read_text())
    assert manifest["conditions"][0]["params"] == {"source": "logistic"}
    table = read_run(folder)
    assert settings_sheet(table).rows[0][2] == "source=logistic"
    # Each of 51 permutations takes 13 numbers, and the last of them is not evaluated.
    assert "from logistic; it drew a mean of 663 numbers a trial." in methods_paragraph(table)


def test_no_arm_sees_the_globals_of_another(tmp_path):
    arms = {"first": {"trials": 30}, "second": {"trials": 1, "renumber": True}}
    config = {"instance": "burma14", "algorithm": counts_its_calls, "arms": arms}
    trials = chaostsp.run_config(config, out=tmp_path, jobs=1)
    assert list(trials["valid"]) == [True] + [False] * 29 + [True]


def counts_its_calls(instance, seed):
    BEST.append(seed)
    return range(instance.size) if len(BEST) == 1 else None


def reads_a_file(instance, seed, path: str):
    with Path(path).with_name("calls").open("a") as log:
        log.write(".")
    return np.roll(range(instance.size), -int(Path(path).read_text()))


def test_a_changed_data_file_makes_trials_stale_and_a_check_costs_one_trial(run, tmp_path):
    def first_cities(text, **keys):
        (tmp_path / "data").write_text(text)
        (tmp_path / "calls").write_text("")
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            trials, doubts = run(reads_a_file, params={"path": str(tmp_path / "data")}, **keys)
        assert doubts == []
        calls = len((tmp_path / "calls").read_text())
        return trials["tour"][0].split()[0], calls, " ".join(str(one.message) for one in said)

    assert first_cities("0") == ("1", 7, "")
    assert first_cities("0") == ("1", 1, "")
    city, _, said = first_cities("2")
    assert city == "3"
    assert "of mine on burma14 are stale: something changed, such as a data file" in said
    assert first_cities("0")[:2] == ("1", 3)  # The old trials are found again.
    _, calls, said = first_cities("0", rerun="mine")
    assert calls == 7
    assert "of mine on burma14 are run again, as you asked" in said


def test_an_unseeded_method_goes_on_after_a_run_that_was_never_checked(run, monkeypatch):
    with monkeypatch.context() as interrupted:
        interrupted.setattr("chaostsp.experiment.storage.replays.after_a_run", lambda *_: {})
        before, _ = run(unseeded)
    after, doubts = run(unseeded)
    assert after.equals(before)
    assert doubts == [DOES_NOT_REPEAT]


def test_rerun_sets_one_arm_aside_and_refuses_an_unknown_one(tmp_path):
    arms = "arms: {a: {algorithm: two_opt}, b: {algorithm: som}}"
    (tmp_path / "c.yaml").write_text(f"instance: burma14\ntrials: 3\n{arms}")
    program(tmp_path, "run", "c.yaml")
    assert "running 3 trials" in program(tmp_path, "run", "c.yaml", "--rerun", "a")[1]
    assert (tmp_path / "results/runs/c/superseded/1/trials.csv").exists()
    assert program(tmp_path, "run", "c.yaml")[1] == ""
    assert "no arm 'aa'" in program(tmp_path, "run", "c.yaml", "--rerun", "aa", code=2)[1]


def with_threads(instance, seed, kind: str):
    rng = np.random.default_rng(seed)
    while True:
        tours = [rng.permutation(instance.size) for _ in range(7)]
        if kind == "plain":
            thread = threading.Thread(target=lambda own: [*map(instance.length, own)], args=[tours])
            thread.start()
            thread.join()
        else:
            with ThreadPool(1) if kind == "pool" else ThreadPoolExecutor(1) as pool:
                list(pool.map(instance.length, tours))


@pytest.mark.parametrize("kind", ["pool", "executor", "plain"])
def test_threads_end_at_the_budget_with_their_best_tour(run, capfd, kind):
    trials, doubts = run(with_threads, params={"kind": kind}, trials=1, **BUDGET)
    assert (trials["evaluations"][0], trials["valid"][0], doubts) == (50, True, [])
    assert "Traceback" not in capfd.readouterr().err
