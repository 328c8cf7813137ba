"""Judging another paper's printed values by made-up trials."""

import io

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import chaostsp
from chaostsp.analysis.groups import Group
from chaostsp.analysis.printed.reading import judge_printed, read_printed
from chaostsp.analysis.trials import TrialTable
from chaostsp.cli.main import app
from chaostsp.core.errors import InputError, InputWarning
from chaostsp.core.files import bundled
from chaostsp.reporting.formats.records import read_rows
from chaostsp.reporting.run.printed import cells_from_csv, cells_to_csv, printed_sheet
from tests.analysis.made_up import group_of, run_from
from tests.reporting.printing import in_terminal

LENGTHS = 21282 + 10 * np.arange(200.0)  # Their mean is 22277, and their deviation 579.
TABLE = run_from(
    [
        group_of("mine", LENGTHS, "kroA100", 21282),
        group_of("=few", LENGTHS[:5], "kroA100", 21282),
        *(group_of("swept", LENGTHS, "own", point={"k": k}) for k in (1, 2)),
    ]
)
HEADER = "instance,label,measure,value,trials\n"


@pytest.fixture
def judged(tmp_path):
    def judge(text, table=TABLE):
        (tmp_path / "paper.csv").write_text(text, encoding="utf-8")
        return judge_printed(table, read_printed(tmp_path / "paper.csv"))

    return judge


@pytest.mark.parametrize(
    ("row", "verdict"),
    [
        ("kroA100,mine,mean,22600,5", "match"),
        ("kroA100,mine,mean,22600,100", "better"),  # The same value, from more trials.
        ("kroA100,mine,mean,21900,100", "worse"),
        ("kroA100,mine,mean,2.2e4,100", "match"),
        ("kroA100,mine,best,21300,20", "match"),
        ("kroA100,mine,worst,23200,20", "match"),
        ("kroA100,mine,optimal,50%,20", "worse"),
        ("kroA100,mine,best,21281,20", "impossible"),
        ("kroA100,mine,best,21285.44,20", "impossible"),
        ("kroA100,mine,best,21300,500", "unclear"),
        ("kroA100,=few,mean,21300,20", "unclear"),
        ("own,swept (k=2),mean,22300,20", "match"),  # No optimum is known.
    ],
)
def test_each_value_is_judged_by_the_papers_own_number_of_trials(judged, row, verdict):
    [cell] = judged(HEADER + row)
    assert cell.verdict == verdict
    assert bool(cell.note) == (verdict == "impossible")


def test_values_contradict_each_other_only_within_one_instance_and_arm(judged):
    rows = "kroA100,mine,best,22000,9\nkroA100,mine,mean,21900,9\nkroA100,=few,mean,21900,9"
    assert [cell.verdict == "impossible" for cell in judged(HEADER + rows)] == [False, True, False]


@pytest.mark.parametrize(
    "text",
    [
        "Table 3\n\nInstance;Label;Measure;Value;Trials\nKROA100;Mine;Mean;22300,50;1000\n;;;;\n",
        'runs\tvalue\tnote\talgorithm\tproblem\tmeasure\n1,000\t22,300.50\t"a\nb"\tmine\tkroA100\tAvg',
        "instance;label;measure;value;trials\nkroA100.tsp;mine;average;22.300,50;1.000",
        HEADER + 'kroA100, mine, mean, "22300,50", 1000.0',
    ],
)
def test_files_come_as_people_save_them_and_keep_their_digits(judged, text):
    [cell] = judged(text)
    assert (cell.row, cell.variant, cell.measure) == ("kroA100", "mine", "mean")
    assert (cell.printed, cell.paper_trials) == ("22300.50", 1000)


@pytest.mark.parametrize("value", ["22,300", "22.300"])
def test_a_thousands_separator_is_not_taken_for_a_decimal_mark(judged, value):
    assert judged(HEADER.replace(",", ";") + f"kroA100;mine;mean;{value};9")[0].printed == "22300"


@pytest.mark.parametrize(
    ("row", "named"),
    [
        ("kroB100,mine,mean,1,5", "kroA100"),
        ("kroA100,mien,mean,1,5", "mine"),
        ("kroA100,mine,median,1,5", "median"),
        ("kroA100,mine,mean,about 5,5", "about 5"),
        ("kroA100,mine,mean,inf,5", "inf"),
        ("kroA100,mine,mean,1,0", "trials"),
        ("kroA100,mine,mean,1,", "trials"),
        ("kroA100,mine,mean,22300,5,30", "decimal comma"),
        ("own,mine,mean,1,5", "own"),
        ("own,swept,mean,1,5", r"swept \(k=1\)"),
        ("own,swept (k=1),optimal,20,5", "optimum"),
    ],
)
def test_a_bad_row_is_refused_by_its_line_and_cause(judged, row, named):
    with pytest.raises(InputError, match=f"paper.csv: line 2: .*{named}"):
        judged(HEADER + row)


@pytest.mark.parametrize(
    "text", ["", HEADER, "instance,label,value\nkroA100,mine,1", "kroA100,mine,mean,1,5"]
)
def test_a_file_without_values_or_columns_is_refused(judged, text):
    with pytest.raises(InputError, match=r"paper\.csv"):
        judged(text)


def test_a_row_without_a_value_is_left_out_with_a_warning(judged):
    with pytest.warns(InputWarning, match="worst"):
        assert len(judged(HEADER + "kroA100,mine,worst,-,5\nkroA100,mine,mean,22300,5")) == 1


def test_a_table_of_bare_lengths_with_one_arm_needs_no_label(judged):
    table = TrialTable("sent", [Group("x", "GA", LENGTHS)])
    assert judged("instance,measure,value,trials\nx,mean,22300,30", table)[0].verdict == "match"


def test_a_dataframe_and_the_csv_and_the_sheet_all_give_the_same_verdicts(judged):
    text = HEADER + "kroA100,mine,mean,22300.5,30\nkroA100,=few,best,21000,3"
    cells = judged(text)
    from_frame = judge_printed(TABLE, read_printed(pd.read_csv(io.StringIO(text))))
    assert [cell[1:] for cell in from_frame] == [cell[1:] for cell in cells]
    written = cells_to_csv(cells)
    published = (bundled("results") / "tables" / "he-1.csv").read_text(encoding="utf-8")
    assert written.splitlines()[0] == published.splitlines()[0]
    assert ",=few" not in written
    assert [cell.variant for cell in cells_from_csv(written)] == ["mine", "=few"]
    shown = in_terminal(printed_sheet("run", cells))
    assert max(map(len, shown.splitlines())) <= 80
    assert all(cell.verdict in shown and cell.printed in shown for cell in cells)


def test_the_command_and_python_give_the_same_marks_and_verdicts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.py").write_text("def listed(instance, seed):\n    return range(instance.size)")
    (tmp_path / "a.yaml").write_text(
        "instance: eil51\ntrials: 12\nalgorithm: own.py:listed\narms: {a: {}, b: {renumber: true}}"
    )
    (tmp_path / "paper.csv").write_text(HEADER + "eil51,a,mean,1308,6\neil51,b,best,425,6")
    for option, value, column, expected in [
        ("baseline", "a", "mark", ["", "-"]),
        ("printed", "paper.csv", "verdict", ["match", "impossible"]),
    ]:
        frame = chaostsp.table("a.yaml", **{option: value}, jobs=1)
        done = CliRunner().invoke(app, ["table", "a", f"--{option}", value, "--format", "csv"])
        rows = read_rows(done.stdout)
        assert list(frame[column]) == [row[column] for row in rows] == expected
        assert list(frame.columns) == list(rows[0])
