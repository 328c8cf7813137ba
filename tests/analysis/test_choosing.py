"""`columns`, `only` and `test` choose what is read, what is shown and how it is marked."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import chaostsp
from chaostsp.analysis.importing.options import Options
from chaostsp.core.errors import InputError
from chaostsp.experiment.storage.rows import open_files
from chaostsp.reporting.run.comparison import comparison_report
from chaostsp.reporting.run.marks import marks_sheet

pytestmark = pytest.mark.filterwarnings("ignore::chaostsp.core.errors.InputWarning")


def frame(**lengths):
    rows = [("x", arm, length) for arm, own in lengths.items() for length in own]
    return pd.DataFrame(rows, columns=["instance", "arm", "length"])


def opened(tmp_path, content, **options):
    (tmp_path / "sent.csv").write_text(content, encoding="utf-8")
    options = Options.parse(options.get("columns"), options.get("only"), None)
    return open_files([tmp_path / "sent.csv"], tmp_path, options, print)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    chaotic = {"algorithm": "simulated_annealing", "params": {"source": "logistic"}}
    arms = {"mine": chaotic | {"controls": "auto"}, "descent": {"algorithm": "two_opt"}}
    config = {"instances": ["eil51", "gr17"], "trials": 6, "max_evaluations": 3000, "arms": arms}
    return chaostsp.run_config(config, out=tmp_path_factory.mktemp("out"), jobs=1)


def test_the_correction_counts_only_the_arms_that_are_shown():
    rng = np.random.default_rng(1)
    table = frame(**{arm: 100 + 3 * k + rng.random(7) for k, arm in enumerate("abcde")})
    shown = chaostsp.compare(table, only={"arm": ["a", "b"]})
    pd.testing.assert_frame_equal(shown, chaostsp.compare(table[table.arm <= "b"]))
    among_all = chaostsp.compare(table).query("arm <= 'b' and against <= 'b'")
    assert among_all.length_p.item() > 2 * shown.length_p.item()


def test_a_run_keeps_its_curves_and_shows_the_tour_of_the_chosen_arm(run):
    figures = chaostsp.plot(run, only={"arm": "descent", "instance": "eil51"})
    assert [text.get_text().strip() for text in figures["convergence"].legends[0].texts] == [
        "descent"
    ]
    shortest = run.query("label == 'descent' and instance == 'eil51'").length.min()
    (axes,) = [axes for axes in figures["tours"].axes if axes.get_visible()]
    assert f"{shortest:g}" in axes.get_title()


def test_a_method_and_its_controls_share_a_colour_and_differ_in_their_dashes(run):
    legend = chaostsp.plot(run)["convergence"].legends[0]
    lines = dict(zip((t.get_text().strip() for t in legend.texts), legend.get_lines(), strict=True))
    family = [line for label, line in lines.items() if label.startswith("mine")]
    assert len({line.get_color() for line in family}) == 1
    assert len({str(line.get_linestyle()) + line.get_marker() for line in family}) == 4
    assert lines["descent"].get_color() != lines["mine"].get_color()


LENGTHS = st.lists(st.integers(100, 112), min_size=2, max_size=25)


@given(LENGTHS, LENGTHS)
def test_the_rank_sum_marks_are_those_of_scipy(first, second):
    marked = chaostsp.table(frame(a=first, b=second, c=second), baseline="a", test="rank-sum")
    found = stats.mannwhitneyu(second, first)
    is_shorter = found.statistic < len(first) * len(second) / 2
    expected = ("+" if is_shorter else "-") if found.pvalue < 0.05 else "="
    assert marked.set_index("arm").mark[["b", "c"]].tolist() == [expected] * 2


def test_the_caption_names_the_test_and_says_whether_it_is_corrected(tmp_path):
    table = opened(tmp_path, frame(a=[1, 2, 3], b=[4, 5, 6]).to_csv(index=False))
    assert "rank-sum test, two-sided at the 5% level, with no correction" in str(
        marks_sheet(table, "a", "rank-sum")
    )
    assert "with Holm's correction" in str(marks_sheet(table, "a"))


def test_a_mean_is_preferred_to_a_best(tmp_path):
    content = "instance,algorithm,best_distance,mean_distance\nx,GA,430,455\nx,SA,432,438\n"
    assert [group.lengths.item() for group in opened(tmp_path, content).groups] == [455, 438]


def test_the_answer_says_that_a_smaller_fitness_was_taken_as_better(tmp_path):
    content = frame(a=[0.1, 0.2], b=[0.3, 0.4]).to_csv(index=False).replace("length", "fitness")
    assumed = "so a smaller value counts as better"
    assert assumed in " ".join(comparison_report(opened(tmp_path, content)).answer)
    told = opened(tmp_path, content, columns={"length": "fitness"})
    assert assumed not in " ".join(comparison_report(told).answer)


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "  ", " \u200b"])
def test_no_kind_of_space_splits_an_arm(tmp_path, space):
    table = opened(tmp_path, f"arm,length\nant colony,5\nant{space}colony,6\n")
    assert [(group.arm, len(group.lengths)) for group in table.groups] == [("ant colony", 2)]


@pytest.mark.parametrize(
    "content",
    [
        "\tGA\t\tSA\nnorth\t440\t430\nsouth\t450\t445\n",
        "# Us\n\n|map|GA|SA|\n|-|-|-|\n|north|440|430|\n|south|450|445|\n\nSo\nSA\nis\nbest.\n",
    ],
    ids=["aligned with tabs", "a page of Markdown"],
)
def test_a_table_that_was_made_to_be_looked_at_is_read(tmp_path, content):
    assert [g.lengths.item() for g in opened(tmp_path, content).groups] == [440, 430, 450, 445]


def test_python_is_told_its_own_arguments():
    table = frame(a=[500, 510], b=[520, 530]).rename(columns={"length": "Länge"})
    with pytest.raises(InputError, match=r"columns=\{'length': 'Länge'\}"):
        chaostsp.table(table)
    assert chaostsp.table(table, columns={"length": "Länge"})["mean"].tolist() == [505, 525]


@pytest.mark.parametrize(
    ("measure", "printed", "length"),
    [
        ("mean", "6.9%", 455.4),
        ("mean gap", "6.9", 455.4),
        ("best", "3.05%", 439),
        ("mean", "455.4 ± 5.2", 455.4),
        ("mean", "6.9% (1.2)", 455.4),
    ],
)
def test_a_printed_gap_or_deviation_is_judged_as_its_length(
    run, tmp_path, measure, printed, length
):
    paper = tmp_path / "paper.csv"
    paper.write_text(
        f"instance,label,measure,value,trials\neil51,descent,{measure},{printed},5\n",
        encoding="utf-8",
    )
    (row,) = chaostsp.table(run, printed=paper).to_dict("records")
    assert float(row["printed"]) == length
    assert row["verdict"] != "impossible"
