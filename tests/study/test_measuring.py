"""The code that leads from trials to the study's headline, run on trials with planted causes."""

import numpy as np
import pytest

from chaostsp.analysis.ladders import find_causes
from chaostsp.study import measuring, words
from chaostsp.study.publishing import MAIN, VARIANTS, Study, measured_study
from chaostsp.study.tables import league_grid
from tests.analysis.made_up import group_of, run_from

RUNGS = ("noise", "twin", "graded")
INSTANCES = [f"{kind}9-s1-{k:02}" for kind in ("uniform", "clustered") for k in range(1, 21)]
INSTANCES += [f"named{k}" for k in range(12)]


def ladder(label, gaps, spread=0.02, instances=INSTANCES):
    """Return a chaotic arm and its controls, whose gaps are these plus noise."""
    rng = np.random.default_rng(1)
    method = label.split()[0]
    rungs = {rung: f"{label}, {rung}" for rung in RUNGS[: len(gaps) - 1]}
    return [
        group_of(
            arm,
            100 + gap + rng.normal(0, spread, 2),
            instance,
            optimum=100,
            algorithm=method,
            margin=0.05,
            lyapunov=0.3 if arm == label else -0.04,
            ladder=rungs if arm == label else {},
            untuned=(),
        )
        for instance in instances
        for arm, gap in zip([label, *rungs.values()], gaps, strict=True)
    ]


@pytest.fixture(scope="module")
def tables():
    main = [
        *ladder("chaotic_2opt", [1, 2, 1.2, 1]),  # the graded neuron does as well
        *ladder("decaying_noise", [1, 2, 1.5]),  # only the chaos has this gain
        *ladder("transient_chaos", [20, 20.1, 20.1], spread=3),  # too noisy to tell
    ]
    return {MAIN: run_from(main), VARIANTS: run_from(ladder("chaotic_2opt untuned", [2, 1, 2, 2]))}


@pytest.fixture(scope="module")
def study(tables) -> Study:
    return measured_study(lambda config: tables[config])


def test_the_main_rows_get_the_planted_answers(study):
    found = {row.arm: (row.answer, row.deciding_rung) for row, _ in study.main}
    assert found["chaotic_2opt"] == ("no", "graded")
    assert found["decaying_noise"] == ("yes", "twin")
    assert found["transient_chaos"][0] == "undecided"


def test_the_study_only_formats_what_compare_causes_gives(study, tables):
    expected = [(result.arm, result.cause) for result in find_causes(tables[MAIN])]
    assert [(row.arm, row.cause) for row, _ in study.main] == expected


def test_the_headline_and_the_sentences_under_it_say_what_was_planted(study):
    assert study.answer() == [
        "The chaos is shown to be needed in one of the three methods, against the controls that "
        "were tried: decaying_noise. In one, a control without chaos does about as well or better. "
        "For transient_chaos the planned trials cannot tell.",
        "chaotic_2opt: No. A lead of 0.05% or more over a graded neuron is ruled out.",
        "decaying_noise: Yes. It leads each control that was tried by more than the margin of "
        "0.05%, in the mean, in the median and on valid tours alone, though a better control may "
        "exist.",
        "transient_chaos: Undecided. The trials neither show a lead over random noise nor rule out "
        "one of 0.05%.",
        "Among 4 variants and subsets of the instances, the answer is no for 4, undecided for 0, "
        "and yes for none.",
    ]


def test_subsets_and_variants_stand_beneath_their_method(study):
    rows = [(entry.chaos.algorithm, entry.chaos.instances) for entry in study.ladders]
    assert rows[:5] == [("chaotic_2opt", count) for count in (52, 20, 20, 12, 52)]
    assert study.ladders[4].deciding_control.mark == "longer"


def test_a_wider_margin_can_decide_an_answer_and_never_makes_a_yes(tables):
    answers = measuring.answers_by_margin(tables[MAIN])
    noisy = [answer.answer for answer in answers if answer.arm == "transient_chaos"]
    assert (noisy[0], noisy[-1]) == ("undecided", "no")
    yes = {(answer.arm, answer.margin) for answer in answers if answer.answer == "yes"}
    assert yes == {("decaying_noise", margin) for margin in (0.05, 0.1, 0.2)}


def test_the_league_puts_each_difference_under_its_map_and_role():
    rng = np.random.default_rng(2)
    losses = {("tent", "start"): 0, ("tent", "all"): 9, ("cat", "start"): 0, ("cat", "all"): 3}
    shared = {"optimum": 100, "algorithm": "genetic"}
    groups = []
    for instance in INSTANCES[:16]:
        groups.append(group_of("plain", rng.normal(105, 0.3, 3), instance, **shared))
        for (source, role), loss in losses.items():
            point = {"source": source, "source_for": role}
            lengths = rng.normal(105 + loss, 0.3, 3)
            settings = {"point": point, "params": point, "control": "plain", **shared}
            groups.append(group_of("map", lengths, instance, **settings))

    maps, roles, cells = league_grid(measuring.measure_league(run_from(groups)))

    assert (maps, roles) == (["cat", "tent"], [("genetic", "start"), ("genetic", "all")])
    assert [[round(cell.effect) for cell in row] for row in cells] == [[0, 3], [0, 9]]
    assert words.league_sentence(measuring.measure_league(run_from(groups))) == (
        "Of 4 ways to put a map into a method, none gave shorter tours than ordinary random "
        "numbers, and 2 gave longer ones. In the other 2 no difference was found."
    )
    assert [[cell.mark == "longer" for cell in row] for row in cells] == [[False, True]] * 2
