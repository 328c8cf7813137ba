"""The published study: its design, its files, and the words that the docs take from them."""

import math
import re
from functools import cache

import numpy as np
import pytest

from chaostsp import load_instance
from chaostsp.experiment.planning.arms import resolve_arms
from chaostsp.experiment.planning.config import load_config
from chaostsp.experiment.planning.instances import parse_entry
from chaostsp.solvers.base.monitor import new_monitor
from chaostsp.solvers.registry import find_solver
from chaostsp.study import figures
from chaostsp.study.publishing import CONFIGS, MAIN, VARIANTS, published_study
from chaostsp.study.words import league_sentence
from chaostsp.tsp.generated import generate_instance
from tests.program import ROOT

published = cache(published_study)
DESIGN = f"{MAIN}_design"


def one_line(path):
    text = (ROOT / path).read_text(encoding="utf-8")
    return " ".join(text.replace("`", "").replace("*", "").split())


def arms_of(config):
    return {arm.label: arm for arm in resolve_arms(load_config(config))}


def instances_of(entries):
    """Return what determines each instance, so that overlapping sets and aliases are noticed."""
    found = set()
    for entry in entries:
        if entry.generate:
            recipe = (entry.generate, entry.cities, entry.seed or 1)
            found |= {(*recipe, number) for number in range(entry.count or 1)}
        else:
            found.add(load_instance(entry.name).name)
    return found


def test_the_docs_give_the_answer_of_the_published_tables():
    page = one_line("docs/study.md")
    for sentence in [*published().answer(), league_sentence(published().league)]:
        assert sentence in page
    assert published().answer()[0] in one_line("README.md")


def test_the_published_markdown_is_written_from_the_published_csv_files(tmp_path):
    published().publish(tmp_path)
    name = "tables/does-chaos-help.md"
    assert (tmp_path / name).read_bytes() == (ROOT / "results" / name).read_bytes()


@pytest.mark.parametrize(
    ("name", "released"),
    [
        ("does-chaos-help.csv", "instance,arm,against,outcome,sentence,trials,against_trials,"),
        ("does-chaos-help-across.csv", "arm,rung,algorithm,source,instances,fewest_cities,"),
        ("league-of-maps.csv", "arm,rung,algorithm,source,instances,fewest_cities,most_cities,"),
    ],
)
def test_the_files_keep_their_released_columns(name, released):
    assert one_line(f"results/tables/{name}").startswith(released)


def test_tuning_changed_nothing_of_the_design_but_the_values_that_it_searched():
    design = load_config(DESIGN)
    tuned = arms_of(MAIN)
    for planned in resolve_arms(design):
        arm = tuned[planned.label]
        for setting in ("algorithm", "instances", "trials", "margin", "renumber", "controls"):
            assert getattr(arm, setting) == getattr(planned, setting)
        changed = {name for name in arm.params if arm.params[name] != planned.params.get(name)}
        assert changed <= (design.arms[planned.label].tune or {}).keys()


def test_no_instance_is_both_tuned_on_and_tested_on():
    tuning = [
        item
        for arm in load_config(DESIGN).arms.values()
        if arm.tune
        for item in arm.tuning["instances"]
    ]
    tuned_on = instances_of(parse_entry(item, {}, ()) for item in tuning)
    tested_on = instances_of(
        entry for config in CONFIGS for arm in arms_of(config).values() for entry in arm.instances
    )
    assert len(tuned_on) > 200
    assert len(tested_on) > 2000
    assert not tuned_on & tested_on


def test_the_published_results_have_the_instances_trials_and_margins_of_the_configs():
    arms = arms_of(MAIN) | arms_of(VARIANTS)
    rows = {ladder.chaos.arm: ladder.chaos for ladder in published().ladders}
    for label, arm in arms.items():
        if arm.controls == "auto":
            planned = (len(instances_of(arm.instances)), arm.trials, arm.margin)
            assert (rows[label].instances, rows[label].trials, rows[label].margin) == planned


def test_the_main_arms_are_measured_to_be_chaotic_and_their_controls_not():
    for chaos, controls in published().main:
        assert chaos.lyapunov > 0.05, chaos.arm
        assert all(math.isnan(row.lyapunov) or row.lyapunov < 0.005 for row in controls)


def test_the_docs_give_the_comparisons_that_were_added_afterwards():
    page, readme = one_line("docs/study.md"), one_line("README.md")
    for chaos, (_, twin) in published().afterwards:
        assert re.search(rf"{chaos.gap:.2f}% \| \w+ \| {twin.gap:.2f}% \| {chaos.answer} \|", page)
    (_, (_, retuned)), (_, (_, equal)), _ = published().afterwards
    assert f"without chaos beat it by {retuned.effect:.1f}%" in readme
    assert f"the chaos led by {-equal.effect:.1f}%, which may be chance" in readme
    assert equal.low < 0 < equal.high


def test_a_mark_never_contradicts_its_interval_or_the_answer_beside_it():
    for ladder in (*published().ladders, *published().epsilon):
        for row in ladder.controls:
            assert (row.mark == "shorter") == (row.high < 0)
            assert (row.mark == "longer") == (row.low > 0)
            assert row.mark != "matched" or row.low > -row.margin
        if ladder.chaos.answer == "yes":
            assert {row.mark for row in ladder.controls} == {"shorter"}
        if ladder.chaos.answer == "no" and ladder.chaos.motion != "regular":
            assert ladder.deciding_control.mark in ("matched", "longer")


def test_the_main_figure_fits_a_phone_and_shows_every_answer():
    figure = figures.answers(published().main, published().afterwards)
    assert figure.get_figwidth() < 5.5
    shown = [axes.get_title().lower() for axes in figure.axes]
    assert shown[:6] == [f"{row.arm}: {row.answer}" for row, _ in published().main]
    for title, (row, _) in zip(shown[6:], published().afterwards, strict=True):
        assert " ".join(title.split()) == f"added afterwards: {row.arm}: {row.answer}"


@pytest.mark.parametrize(
    ("config", "label", "least", "most"),
    [(VARIANTS, "decaying_noise with weak, slow noise", 0.5, 1), (MAIN, "decaying_noise", 0, 0.05)],
)
def test_only_weak_noise_lets_the_chaotic_phase_decide_the_tour(config, label, least, most):
    """A control can differ from the chaos only where the chaotic phase leaves a trace."""
    solver = find_solver("decaying_noise")
    whole = solver.parameters(**arms_of(config)[label].params)
    onset_of_chaos = 3.57
    still_to_fall = (onset_of_chaos - whole.a0) / (whole.a_start - whole.a0)
    passes = int(math.log(still_to_fall) / math.log(1 - whole.beta))
    chaotic_phase = whole.model_copy(update={"sweeps": passes})
    kept = []
    for seed in range(60):
        instance = generate_instance("uniform", 10, 99, seed)
        early, late = (
            solver.solve(instance, p, seed, new_monitor()) for p in (chaotic_phase, whole)
        )
        kept.append(late.tour is not None and np.array_equal(early.tour, late.tour))
    assert least <= np.mean(kept) <= most


def test_the_sweep_of_epsilon_crosses_the_border_of_chaos_and_is_drawn():
    sweep = published().epsilon
    _, exponents = figures.epsilon(sweep).axes
    drawn = exponents.lines[0].get_ydata()
    assert list(drawn) == [ladder.chaos.lyapunov for ladder in sweep]
    assert drawn[-1] < 0 < drawn[0]


def test_the_heat_map_writes_a_number_in_exactly_the_significant_cells():
    league = published().league
    texts = [text.get_text() for text in figures.league(league).axes[0].texts]
    significant = [entry for entry in league if entry.controls[0].p < 0.05]
    assert len([text for text in texts if text[-1].isdigit()]) == len(significant)
