"""Every sentence of a verdict, spelt out for trials whose truth is planted.

A sentence is compared whole, so that it cannot pass if it says the opposite.
"""

import numpy as np
import pytest

from chaostsp.analysis.causes import Reason
from chaostsp.reporting.run.causes import cause_records, ladder_sheets, overview_sheet
from chaostsp.reporting.run.verdict import answer_tally, cause_finding, cause_sentence
from tests.analysis.made_up import judged
from tests.reporting.planted import ladder, with_fields, with_lost_trials
from tests.reporting.printing import in_terminal

BEATEN = ladder(noise=9, twin=8)
MAP = ladder(uniform=9, shuffled=8, iaaft=7)
TIMED = with_fields(MAP, seconds=1, evaluations=np.full(20, 100))
HALF_THE_WORK = with_fields(TIMED, "mine, iaaft", evaluations=np.full(20, 50))
NO = "Its chaos is not needed. "
OPEN = "Whether its chaos is needed is undecided. "
WITHHELD = "There is no verdict on the arm mine. "
USE_EVALUATIONS = "Set `max_evaluations` in place of `seconds`, or set no budget, and run it again."

IS_IT_NEEDED = {
    Reason.MAP_UNUSED: (
        with_fields(MAP, "mine", drawn={"tent": 0}),
        f"{WITHHELD}It drew no number from its map.",
    ),
    Reason.WORK_UNKNOWN: (
        with_fields(MAP, seconds=1),
        f"{WITHHELD}It is not known whether its controls did as much work in their budget, since "
        f"some numbers take longer to make than others. {USE_EVALUATIONS}",
    ),
    Reason.UNEQUAL_WORK: (
        HALF_THE_WORK,
        f"{WITHHELD}Its controls did not do the same work in their budget: the control `iaaft` "
        f"made 50% as many evaluations. {USE_EVALUATIONS}",
    ),
    Reason.NOT_CHAOTIC: (
        with_fields(ladder(exponents={"mine": 0.006}, noise=9, twin=8), lyapunov_error=0.01),
        f"{NO}It is not chaotic at all: its Lyapunov exponent is 0.006 ± 0.010.",
    ),
    Reason.CONTROL_IS_BETTER: (
        ladder(noise=3, twin=8),
        f"{NO}It does better with random noise.",
    ),
    Reason.CONTROL_MATCHES: (
        ladder(noise=9, twin=5),
        f"{NO}A lead of 0.5% or more over its twin without chaos is ruled out.",
    ),
    Reason.NO_TOURS: (ladder(np.nan, noise=np.nan, twin=np.nan), f"{WITHHELD}It found no tour."),
    Reason.LEAD_NOT_SHOWN: (
        ladder(noise=9, twin=[3, 8]),
        f"{OPEN}The trials neither show a lead over its twin without chaos nor rule out one of "
        "0.5%. About 220 instances would show one or the other.",
    ),
    Reason.ONLY_A_MAP: (
        MAP,
        f"{OPEN}An arm that only takes numbers from a map can never get a yes, since a map can be "
        "deterministic without being chaotic.",
    ),
    Reason.CONTROL_MISSING: (
        with_fields(BEATEN, missing_rung="graded"),
        f"{OPEN}This run lacks the control `graded`. Run its config again to add a graded neuron "
        "to its controls.",
    ),
    Reason.EXPONENT_UNKNOWN: (
        with_fields(BEATEN, lyapunov=None),
        f"{OPEN}Without measured Lyapunov exponents, a lead cannot be credited to chaos.",
    ),
    Reason.CHAOS_UNCLEAR: (
        [*with_fields(BEATEN[:3], lyapunov=-0.1), *BEATEN[3:]],
        f"{OPEN}It is not clearly chaotic on every measured instance: its Lyapunov exponent is "
        "0.400 (-0.100 to 0.400).",
    ),
    Reason.CONTROL_MAY_BE_CHAOTIC: (
        ladder(exponents={"twin": 0.2}, noise=9, twin=5),
        f"{OPEN}The control `twin` is not shown to be free of chaos: its Lyapunov exponent is "
        "0.200.",
    ),
    Reason.CONTROLS_UNTUNED: (
        with_fields(BEATEN, untuned=["twin"]),
        f"{OPEN}It beats its controls, but they are untuned, and tuned ones may do as well. A yes "
        "needs tuned controls, and the config leaves `twin` untuned. To tune them, give the arm "
        "ranges under `tune:`, run `chaostsp tune CONFIG --write tuned.yaml`, and compare "
        "tuned.yaml.",
    ),
    Reason.LEAD_WITHIN_MARGIN: (
        ladder(noise=9, twin=5.25),
        f"{OPEN}Its lead of 0.25% over its twin without chaos is not shown to exceed the margin of "
        "0.5%.",
    ),
    Reason.NOT_IN_THE_MEDIAN: (
        ladder(instances=60, noise=9, twin=[4.9, 4.9, 14]),
        f"{OPEN}Its lead over its twin without chaos exceeds the margin of 0.5% only in the mean: "
        "in the median, its tours are 0.10% longer.",
    ),
    Reason.NOT_ON_VALID_TOURS: (
        with_lost_trials(ladder(noise=9, twin=4), "mine, twin"),
        f"{OPEN}Its lead over its twin without chaos rests on the trials without a tour: on valid "
        "tours alone, it is not shown to exceed the margin of 0.5%.",
    ),
    Reason.BEATS_EVERY_CONTROL: (
        BEATEN,
        "Against the controls that were tried, its chaos is needed. It leads each control that was "
        "tried by more than the margin of 0.5%, in the mean, in the median and on valid tours "
        "alone, though a better control may exist.",
    ),
}


def parts(groups):
    return cause_finding(judged(groups), between="\n").split("\n")


@pytest.mark.parametrize("reason", Reason)
def test_each_reason_has_its_answer_its_sentence_and_its_remedy(reason):
    groups, expected = IS_IT_NEEDED[reason]
    assert judged(groups).reason is reason
    assert parts(groups)[-1] == expected


@pytest.mark.parametrize(
    ("groups", "ending"),
    [
        (
            with_fields(BEATEN, untuned=None),
            "tuned ones may do as well. The version that made this run did not record whether its "
            "controls were tuned, so they count as untuned. Run its config again to record that: "
            "the trials are reused.",
        ),
        (
            with_fields(HALF_THE_WORK, is_imported=True),
            "evaluations. Give every arm the same number of evaluations, and run them again.",
        ),
        (
            with_fields(MAP, is_imported=True),
            "chaotic. The results do not show whether the arms had equal budgets, so a lead may "
            "come from more work.",
        ),
        (
            with_fields(MAP, renumber=False),
            "chaotic. The cities were not renumbered, so their order in the file may favour an "
            "arm: set `renumber: true` to rule that out.",
        ),
        (with_fields(TIMED, renumber=True, is_imported=True), "without being chaotic."),
    ],
)
def test_a_verdict_ends_with_the_caveats_that_hold(groups, ending):
    assert cause_sentence(judged(groups)).endswith(ending)


ON_12 = "The arm mine was compared with its controls on 12 instances. At these settings, "
NO_MAP = "replacing its map with ordinary random numbers"
NOISE = "Replacing its chaos with random noise makes its tours 4.00% longer."
PENALTY = "A mean gap counts a trial without a tour as 100% or more."


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        (BEATEN, f"{ON_12}switching its chaos off makes its tours 3.00% longer. {NOISE}"),
        (
            ladder(uniform=3, shuffled=3, iaaft=3),
            f"{ON_12}{NO_MAP} makes its tours 2.00% shorter.",
        ),
        (
            ladder(uniform=[3, 8], shuffled=9, iaaft=9),
            f"{ON_12}{NO_MAP} makes its tours 0.50% longer, which may be chance.",
        ),
        (
            ladder(50, uniform=20, shuffled=20, iaaft=20),
            f"{ON_12}{NO_MAP} makes its tours shorter by 30.00% of the optimum.",
        ),
        (
            ladder(instances=1, uniform=9, shuffled=5, iaaft=5),
            "The arm mine was compared with its controls on i0 alone. At these settings, "
            f"{NO_MAP} makes its tours 4.00% longer. Shuffling the map's numbers leaves its tours "
            "as long as they are. Its gain over ordinary random numbers comes from the "
            "distribution of the map's numbers.",
        ),
        (
            ladder(instances=3, uniform=9, shuffled=8, iaaft=4),
            "The arm mine was compared with its controls on 3 instances, and what follows holds "
            f"for these alone. At these settings, {NO_MAP} makes its tours 4.00% longer. Replacing "
            "its map with look-alike random numbers makes its tours 1.00% shorter. Its gain over "
            "ordinary random numbers comes from the autocorrelation of the map's numbers, on top "
            "of the distribution of the map's numbers, which gives about 25% of it.",
        ),
        (
            MAP,
            f"{ON_12}{NO_MAP} makes its tours 4.00% longer. Shuffling the map's numbers makes its "
            "tours 3.00% longer. Replacing its map with look-alike random numbers makes its tours "
            "2.00% longer. So the determinism of the map matters.",
        ),
        (
            ladder(noise=9, twin=5.25),
            f"{ON_12}switching its chaos off makes its tours 0.25% longer. {NOISE} Most of its "
            "gain over random noise comes from the method's memory.",
        ),
        (
            ladder(noise=9, twin=[2, 14], graded=4),
            f"{ON_12}switching its chaos off makes its tours 3.00% longer, which may be chance. "
            f"{NOISE} Making its neurons too smooth for chaos makes its tours 1.00% shorter. Its "
            "gain over random noise comes from the method's memory or the neuron's graded output.",
        ),
        (
            with_lost_trials(ladder(0.5, noise=4.5, twin=0), "mine, twin"),
            f"{ON_12}switching its chaos off makes its valid tours 0.50% shorter, and takes the "
            "share of trials without a tour from 0% to 10.0%. Its mean gap rises by 9.50%. "
            f"{NOISE} {PENALTY}",
        ),
        (
            with_lost_trials(ladder(0, uniform=1, shuffled=1, iaaft=1), "mine"),
            f"{ON_12}{NO_MAP} makes its valid tours 1.00% longer, and takes the share of trials "
            f"without a tour from 10.0% to 0%. Its mean gap falls by 9.00%. {PENALTY}",
        ),
        (
            ladder(np.nan, uniform=100, shuffled=100, iaaft=100)[:4]
            + ladder(np.nan, uniform=np.nan, shuffled=np.nan, iaaft=np.nan)[4:8],
            "The arm mine was compared with its controls on 2 instances, and what follows holds "
            f"for these alone. At these settings, {NO_MAP} takes the share of trials without a "
            "tour from 100.0% to 50.0%. Its mean gap falls by 50.01% of the optimum. "
            f"{PENALTY}",
        ),
    ],
)
def test_the_verdict_first_says_what_the_trials_show(groups, expected):
    untuned = ("noise", "twin", "graded", "uniform", "shuffled", "iaaft")
    assert parts(with_fields(groups, untuned=untuned))[0] == expected


def test_a_tuned_control_is_not_passed_off_as_the_arm_with_its_chaos_off():
    assert "switching its chaos off and giving it other settings makes" in parts(BEATEN)[0]


def test_the_tally_counts_each_answer():
    results = [judged(groups) for groups, _ in IS_IT_NEEDED.values()]
    assert answer_tally(results) == (
        "Of 18 arms, 1 needed the chaos against the controls that were tried, 3 did not need it, "
        "and the question stays open for 14."
    )


def test_the_sheets_and_the_records_show_lost_trials_apart_and_the_range_of_the_exponent():
    groups = with_lost_trials(ladder(noise=9, twin=4), "mine, twin")
    groups = with_fields(groups, untuned=["twin"], lyapunov_error=0.02)
    result = judged([*with_fields(groups[:1], lyapunov=0.3), *groups[1:]])
    sheets = _, valid, exponents = ladder_sheets([result])
    assert valid.rows[0] == ["the arm", "0%", ""]
    assert valid.rows[2] == ["twin", "10.0%", "1.00% longer\n(1.00 to 1.00)"]
    assert exponents.rows[0] == ["the arm", "0.400", "0.300 to 0.400", "0.020", "chaotic", ""]
    assert [row[-2:] for row in exponents.rows[1:]] == [
        ["regular", "its own"],
        ["regular", "untuned"],
    ]
    text = in_terminal(overview_sheet("run", [result]), *sheets)
    assert (max(map(len, text.splitlines())) <= 80, text.count("\n───")) == (True, 4)

    [row] = cause_records([judged(with_fields(groups, untuned=()))]).to_frame().itertuples()
    assert (row.reason, row.rung, row.chaos_helps) == ("not_on_valid_tours", "twin", "undecided")
    assert (row.no_tour_rate, row.rung_no_tour_rate, row.valid_difference) == pytest.approx(
        (0, 10, 1)
    )


def test_the_title_of_a_ladder_says_if_its_work_was_unequal():
    [fair], [unfair] = (ladder_sheets([judged(groups)]) for groups in (TIMED, HALF_THE_WORK))
    assert fair.title == "mine against its controls (its λ is 0.400)"
    assert unfair.title == f"{fair.title}, which may have done more or less work"
