"""Results made elsewhere are read as their author meant them, or refused with the cause."""

import gzip
import math
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import chaostsp
from chaostsp.analysis.importing import grid
from chaostsp.analysis.importing.options import Options
from chaostsp.core.errors import InputError, InputWarning
from chaostsp.experiment.storage.rows import open_files, open_frame
from chaostsp.reporting.run.methods import methods_paragraph

LONG = "instance,arm,trial,length\nst70,GA,1,700\nst70,GA,2,710\nst70,SA,1,680\nst70,SA,2,690\n"
TRIALS = {("st70", "GA"): [700, 710], ("st70", "SA"): [680, 690]}
WIDE = "instance,GA,SA\neil51,440.5,430\nkroA100,22000,21500.25\n"
MEANS = {
    ("eil51", "GA"): [440.5],
    ("eil51", "SA"): [430],
    ("kroA100", "GA"): [22000],
    ("kroA100", "SA"): [21500.25],
}


@pytest.fixture
def read(tmp_path):
    def read(content, metric=None, name="sent.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            return open_files([path], tmp_path / "out", Options(metric=metric), print)

    return read


def lengths(table):
    return {(group.instance, group.arm): group.lengths.tolist() for group in table.groups}


def rows(header, *lines):
    return "\n".join([header, *lines]) + "\n"


LONG_FORMS = {
    "plain": LONG,
    "semicolons": LONG.replace(",", ";").replace("0\n", "0,0\n"),
    "tabs": LONG.replace(",", "\t"),
    "spaces": LONG.replace(",", "   "),
    "markdown": "|"
    + LONG.replace(",", " | ").replace("\n", "|\n|---|---|\n|", 1).replace("\ns", "\n|s"),
    "synonyms": LONG.replace("instance,arm,trial,length", "Problem,METHOD,Run #,Tour length (km)"),
    "title": "Results of each algorithm on each instance\nRuns:,2,,\n,,,\n" + LONG,
    "a total": "arm,instance,length\nGA,st70,700\nGA,st70,710\nSA,st70,680\nSA,st70,690\nTotal,4,9",
    "notes": LONG + ",,,\n\n# checked\nSource: our notebook\n",
    "joined files": LONG.replace("st70,SA,1", "instance,arm,trial,length\nst70,SA,1"),
    "commented header": "# " + LONG,
    "summary rows": LONG + "st70,SA,mean,685\nAverage,,,695\n",
    "total first": rows(
        "arm,instance,length",
        *(f"{a},{i},{x}" for (i, a), both in TRIALS.items() for x in both),
        "Total,,2780",
    ),
    "file names": LONG.replace("st70,GA", "data/ST70.tsp,GA"),
    "merged cells": rows(
        "instance,arm,trial,length", "st70,GA,1,700", ",,2,710", ",SA,1,680", ",,2,690"
    ),
    "pandas index": ","
    + "\n".join(f"{k}," * bool(k) + line for k, line in enumerate(LONG.split())),
    "R row names": "\n".join(f'"{k}",' * bool(k) + line for k, line in enumerate(LONG.split())),
    "utf-16": LONG.encode("utf-16"),
    "bom and crlf": LONG.replace("\n", "\r\n").encode("utf-8-sig"),
    "gzip": gzip.compress(LONG.encode()),
    "instance in the title": "On st70\narm,length\nGA,700\nGA,710\nSA,680\nSA,690\n",
    "arms across": "instance,run,GA,SA\nst70,1,700,680\nst70,2,710,690\n",
    "trials across": "instance,arm,run 1,run 2,mean\nst70,GA,700,710,705\nst70,SA,680,690,685\n",
}
WIDE_FORMS = {
    "plain": WIDE,
    "no title": WIDE.replace("instance", ""),
    "decimal commas": "Instanz;GA;SA\neil51;440,5;430\nkroA100;22.000;21.500,25\n",
    "thousands": 'instance,GA,SA\neil51,440.5,430\nkroA100,"22,000","21,500.25"\n',
    "spreads": "instance,GA,SA\neil51,440.5 ± 3.1,**430** (2) +\nkroA100,2.2E+04±1,21500.25*\n",
    "averages": WIDE + "Average,11220.25,10965\nMean rank,2,1\n+/=/-,0/0/2,\n",
    "no arms": rows(
        "No.,instance,n,Optimum,GA,SA,p-value",
        "1,eil51,51,426,440.5,430,0.1",
        "2,kroA100,100,21282,22000,21500.25,0.2",
    ),
    "sizes": "instance,Orte,GA,SA\neil51,51,440.5,430\nkroA100,100,22000,21500.25\n",
    "statistics": rows(
        "instance,GA_mean,GA_std,SA_mean,SA_std",
        "eil51,440.5,1,430,2",
        "kroA100,22000,3,21500.25,4",
    ),
    "two headers": rows(
        "instance,GA,,SA,",
        ",best,mean,best,mean",
        "eil51,430,440.5,426,430",
        "kroA100,21400,22000,21300,21500.25",
    ),
    "turned": "algorithm,eil51,kroA100\nGA,440.5,22000\nSA,430,21500.25\n",
    "long means": rows(
        "instance,arm,best,mean", *(f"{i},{a},1,{m[0]}" for (i, a), m in MEANS.items())
    ),
}


@pytest.mark.parametrize("form", LONG_FORMS)
def test_trials_are_read_however_they_were_saved(read, form):
    table = read(LONG_FORMS[form])
    assert lengths(table) == TRIALS
    assert [(group.optimum, group.is_mean) for group in table.groups] == [(675, False)] * 2
    assert table.caveats == []


@pytest.mark.parametrize("form", WIDE_FORMS)
def test_means_are_read_however_they_were_saved(read, form):
    table = read(WIDE_FORMS[form])
    assert lengths(table) == MEANS
    assert all(group.is_mean for group in table.groups)
    assert table.caveats == []  # A mean is fractional even where distances are whole.


@pytest.mark.parametrize("seed", range(20))
def test_any_trials_survive_any_way_of_saving_them(read, seed):
    rng = np.random.default_rng(seed)
    names = ["GA", "mine, tent", "Öl; 2", 'a "b"', "=1+1", "7"]
    frame = pd.DataFrame({"instance": rng.choice(names, 40), "arm": rng.choice(names, 40)})
    frame["length"] = rng.lognormal(7, 2, 40).round(rng.choice([0, 1, 2, 8]))
    delimiter, mark = [(",", "."), (";", ","), (";", "."), ("\t", ","), (",", ",")][seed % 5]
    text = frame[rng.permutation(frame.columns)].to_csv(sep=delimiter, decimal=mark, index=seed % 2)
    table = read(text.encode(rng.choice(["utf-8", "utf-16", "cp1252"])))
    assert lengths(table) == frame.groupby(["instance", "arm"])["length"].agg(list).to_dict()


def test_a_frame_gives_what_its_file_gives_in_any_shape(read):
    frame = pd.DataFrame([(*key, mean) for key, (mean,) in MEANS.items()])
    frame.columns = ["instance", "arm", "mean"]
    wide = frame.pivot(index="instance", columns="arm")
    for shape in (
        frame,
        frame.set_index(["instance", "arm"]),
        wide,
        wide["mean"].rename_axis(None),
    ):
        assert lengths(open_frame(shape, Options(), print)) == MEANS


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (LONG.replace("710", "7l0"), "line 3"),
        (LONG.replace("710", "-1"), "line 3"),
        (LONG.replace("710", "710,5"), "line 3"),
        (LONG.replace("SA,1", "mine, uniform,1"), "line 4"),
        (LONG.replace("st70,SA,2", ",SA,2"), "line 5"),
        (LONG.replace("length", "Laenge"), r"[\s\S]*4  Laenge +700"),
        (LONG.replace("arm", "Verfahren"), "Verfahren"),
        ("instance,arm,cost,distance\na,b,1,2\n", "cost"),
        ("arm,pop,run,length\nGA,10,1,5\nGA,10,2,6\nGA,20,1,7\nGA,20,2,8\n", "pop"),
        ("instance,label,measure,value\neil51,GA,best,430\neil51,GA,mean,440\n", "--printed"),
        (WIDE + "eil51,441,431\n", "lines 2, 4"),
        ("instance,GA,GA\neil51,440,430\n", "GA"),
        ("eil51,GA,440\neil51,SA,430\n", "header"),
        ("instance,arm,length\n", "no rows"),
        ("instance,GA,SA\neil51,2.1%,1.5%\n", "gaps"),
        ("x,y\n1,2\n3,4\n5,7\n", "solve"),
        (b"PK\x03\x04xl/", "CSV"),
    ],
)
def test_an_unclear_file_is_refused_with_the_place(read, content, named):
    with pytest.raises(InputError, match=f"sent.csv: .*{named}"):
        read(content)


@pytest.mark.parametrize("cell", ["", "NA", "NaN", "Inf", "-", "timeout"])
def test_a_missing_length_counts_as_no_tour_and_cannot_flatter_its_arm(read, cell):
    table = read(LONG.replace("690", cell))
    assert table.mean_gap("SA", ["st70"]) > table.mean_gap("GA", ["st70"])
    assert ["line 5" in caveat for caveat in table.caveats] == [True]


def test_an_empty_mean_leaves_the_arm_out_of_that_instance_and_says_so(read):
    table = read(WIDE.replace("430", ""))
    assert list(table.by_arm["SA"]) == ["kroA100"]
    assert ["line 2" in caveat for caveat in table.caveats] == [True]


def test_a_repeated_row_counts_once_and_a_reused_number_counts_again(read):
    repeated, reused = read(LONG + "st70,GA,1,700\n"), read(LONG + "st70,GA,1,705\n")
    assert lengths(repeated) == TRIALS
    assert lengths(reused)["st70", "GA"] == [700, 705, 710]
    assert "line 6" in repeated.caveats[0]
    assert "line 6" in reused.caveats[0]


def test_a_setting_that_was_pooled_is_named(read):
    table = read(rows("arm,pop,length", "GA,10,5", "GA,10,6", "GA,20,7", "GA,20,8"))
    assert ["'pop'" in caveat for caveat in table.caveats] == [True]


def test_an_arm_may_be_named_like_a_role_or_a_statistic(read):
    table = read("instance,AS,AS_rank,Heuristic,AS rank\neil51,440,438,450,2\n")
    assert list(table.by_arm) == ["AS", "AS_rank", "Heuristic"]


def test_a_mark_that_fits_both_ways_is_settled_by_the_optimum_or_else_reported(read):
    content = "instance;arm;length\nkroA100;GA;21.400\nkroA100;SA;21.300\n"
    known, unknown = read(content), read(content.replace("kroA100", "mine"))
    assert (lengths(known)["kroA100", "GA"], known.caveats) == ([21400], [])
    assert "21.400" in unknown.caveats[0]


def test_a_length_below_the_optimum_is_flagged_by_line_and_nothing_is_optimal(read):
    table = read(LONG.replace("680", "670").replace("700", "675"))
    assert ["line 4" in caveat for caveat in table.warnings()] == [True]
    assert "st70" in table.below_optimum


def test_a_stated_optimum_serves_only_where_none_is_proven(read):
    table = read("instance,optimum,GA\neil51,420,440\nmine,100,110\n")
    assert [group.optimum for group in table.groups] == [426, 100]
    assert ["420" in caveat for caveat in table.caveats] == [True]


def test_fractional_lengths_lead_to_the_metric_that_explains_them(read):
    content = "instance,arm,length\nburma14,GA,30.8785\nburma14,SA,31.2269\n"
    assert "--metric euclidean" in read(content).caveats[0]
    table = read(content, "euclidean")
    assert table.caveats == []
    assert table.groups[0].shortest == table.groups[0].optimum == pytest.approx(30.8785, abs=1e-4)


@pytest.mark.parametrize("separator", [" ", "-", " -> ", ";", ","])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("closed", [False, True])
def test_a_tour_is_measured_again_however_it_is_written(read, separator, first, closed):
    order = np.random.default_rng(1).permutation(14)
    length = chaostsp.load_instance("burma14").length(order)
    tour = separator.join(map(str, [*order + first, *order[:closed] + first]))
    lines = [f"burma14,A,{length},{tour}", f"burma14,B,{length + 1},{tour}", "burma14,C,9000,1 2"]
    table = read(rows("instance,arm,length,tour", *lines))
    assert table.groups[0].best_tour() == (order + 1).tolist()
    assert [caveat.split("line ")[1][0] for caveat in table.caveats] == ["4", "3"]


def test_times_are_converted_to_seconds_and_nothing_is_claimed_of_them(read):
    table = read("arm,length,time (ms)\nA,5,1500\nB,6,2500\n")
    assert [group.times.tolist() for group in table.groups] == [[1.5], [2.5]]
    paragraph = methods_paragraph(table)
    assert not [word for word in ("processor", "seed", "chaostsp", "machine") if word in paragraph]


def test_a_table_beyond_the_limits_is_refused(read, monkeypatch):
    monkeypatch.setattr(grid, "MAX_TRIALS", 3)
    with pytest.raises(InputError, match="limit"):
        read(LONG)


@pytest.mark.parametrize(
    ("rungs", "gains", "cause"),
    [
        (("uniform", "shuffled", "iaaft"), (0, 0, 0), "determinism"),
        (("uniform", "shuffled", "iaaft"), (0, 30, 30), "distribution"),
        (("uniform", "shuffled", "iaaft"), (30, 30, 30), "no gain"),
        (("noise", "twin", "graded"), (0, 0, 0), "unexplained"),
    ],
)
def test_labelled_controls_make_a_ladder_whose_cause_is_never_chaos(rungs, gains, cause):
    noise = np.random.default_rng(2).normal(size=40)
    arms = {"mine": 30} | {f"mine, {rung}": gain for rung, gain in zip(rungs, gains, strict=True)}
    trials = [("a", arm, 1000 - gain + error) for arm, gain in arms.items() for error in noise]
    found = chaostsp.causes(pd.DataFrame(trials, columns=["instance", "arm", "length"]))
    assert found[["arm", "cause"]].to_numpy().tolist() == [["mine", cause]]
    assert math.isnan(found["lyapunov"][0])


@pytest.mark.parametrize(("work", "cause"), [(100, "unexplained"), (50, "undecided")])
def test_a_ladder_that_shows_unequal_work_gets_no_verdict(work, cause):
    trials = [("mine", 900 + k, 100) for k in range(20)]
    trials += [("mine, uniform", 1000 + k, work) for k in range(20)]
    frame = pd.DataFrame(trials, columns=["arm", "length", "evaluations"])
    assert chaostsp.causes(frame)["cause"].tolist() == [cause]


def test_statistics_on_one_instance_agree_with_scipy(tmp_path):
    rng = np.random.default_rng(3)
    first, second = rng.normal(1000, 20, 30), rng.normal(1012, 35, 25)
    lines = [f"A;{x!r}" for x in first.tolist()] + [f"B;{x!r}" for x in second.tolist()]
    path = tmp_path / "sent.csv"
    path.write_text(rows("Method;Cost", *lines).replace(".", ","))
    summary = chaostsp.table(path).iloc[0]
    described = stats.describe(first)
    assert (summary["mean"], summary["std"] ** 2) == pytest.approx(described[2:4])
    (pair,) = chaostsp.compare(path).to_dict("records")
    welch = stats.ttest_ind(first, second, equal_var=False).confidence_interval()
    interval = [pair["length_low"], pair["length_high"]]
    assert interval == pytest.approx(100 * np.array(welch) / second.mean())
    pairs_won = stats.mannwhitneyu(second, first).statistic / (30 * 25)
    assert pair["superiority"] == pytest.approx(pairs_won)


def test_ranks_across_instances_agree_with_scipy(tmp_path):
    means = np.random.default_rng(4).normal([1000, 1005, 1015], 10, (15, 3)).round(1)
    path = tmp_path / "sent.csv"
    pd.DataFrame(means, [f"city {k}" for k in range(15)], ["A", "B", "C"]).to_csv(path)
    ranks = chaostsp.compare(path, ranks=True).set_index("arm").sort_index()
    assert ranks["mean_rank"].tolist() == pytest.approx(stats.rankdata(means, axis=1).mean(axis=0))
    assert ranks["friedman_p"].iloc[0] == pytest.approx(stats.friedmanchisquare(*means.T).pvalue)
