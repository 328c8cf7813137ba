"""A file that is not clear is refused, and the command that is printed then reads it rightly."""

import csv
import shlex

import pytest

from tests.program import chaostsp

SIZES = (20, 50, 100)


def lines(header, *rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def trials(*arms):
    """Yield an arm, a trial's number and a length. The first arm's mean is 502, the next 512."""
    for place, arm in enumerate(arms):
        for trial in range(1, 4):
            yield arm, trial, 500 + 10 * place + (3, 1, 2)[trial - 1]


TWO_ARMS = {("sent", "A"): 502, ("sent", "B"): 512}
UNCLEAR = {
    "titles in Spanish": (
        lines(
            "Algoritmo,Ejecución,Tiempo (s),Distancia",
            *((arm, trial, 0.5, length) for arm, trial, length in trials("A", "B")),
        ),
        TWO_ARMS,
    ),
    "measures that are no instances": (
        lines(
            "algorithm,Distancia,Tiempo",
            *((arm, length, 900 + trial) for arm, trial, length in trials("A", "B")),
        ),
        TWO_ARMS,
    ),
    "tours that are no instances": (
        lines(
            "Algoritmo,Caminho,Custo",
            *((arm, f"1-{length}-2", length) for arm, _, length in trials("A", "B")),
        ),
        TWO_ARMS,
    ),
    "a setting": (
        lines("ANTS,TOUR_LEN", *((ants, length) for ants, _, length in trials(5, 50))),
        {("sent", "5"): 502, ("sent", "50"): 512},
    ),
    "instances named by their size": (
        lines(
            "cities,method,length",
            *((n, arm, n + length) for n in SIZES for arm, _, length in trials("A")),
        ),
        {(str(n), "A"): n + 502 for n in SIZES},
    ),
    "rows of statistics": (
        lines(
            "Instance,Statistic,GA,SA",
            ("st70", "Best", 680, 690),
            ("st70", "Mean", 720, 700),
            ("st70", "Worst", 760, 710),
        ),
        {("st70", "GA"): 720, ("st70", "SA"): 700},
    ),
    "the progress of two searches": (
        lines("generation,length", *((g, top - 10 * g) for top in (900, 800) for g in range(8))),
        {("sent", "sent"): 780},
    ),
    "moptipy": (
        lines(
            "algorithm,instance,objective,randSeed,bestF,totalFEs",
            *((arm, "x", "tourLength", hex(t), f, 10**6) for arm, t, f in trials("A", "B")),
        ).replace(",", ";"),
        {("x", "A"): 502, ("x", "B"): 512},
    ),
    "jMetal": (
        lines(
            "Algorithm,Problem,IndicatorName,ExecutionId,IndicatorValue",
            *(
                (arm, "x", name, trial, value)
                for arm, trial, length in trials("A", "B")
                for name, value in (("Fitness", length), ("Time", 3))
            ),
        ),
        {("x", "A"): 502, ("x", "B"): 512},
    ),
    "no header": (
        lines("st70,A,700,1583083188", ("st70", "A", 710, 1583083189), ("st70", "B", 690, 15830e5)),
        {("st70", "A"): 705, ("st70", "B"): 690},
    ),
    "counts beside the length": (
        lines("n,melhor_custo,rotas,arestas", *((n, n + 0.5, n**3, 2 * n**3) for n in SIZES)),
        {(str(n), "sent"): n + 0.5 for n in SIZES},
    ),
    "a tour's length in cities": (
        lines("Problem,TourLength,Cost", ("st70", 71, 700)),
        {("st70", "sent"): 700},
    ),
    "arms beside a size and a ratio": (
        lines("Points,Greedy Cost,2-opt Cost,Ratio", *((n, 9 * n, 8 * n, 1.1) for n in SIZES)),
        {(str(n), a): k * n for n in SIZES for a, k in (("Greedy Cost", 9), ("2-opt Cost", 8))},
    ),
}


def means(folder, *arguments):
    out, _ = chaostsp(folder, "table", *arguments, "--format", "csv")
    return {(r["instance"], r["arm"]): float(r["mean"]) for r in csv.DictReader(out.splitlines())}


@pytest.mark.parametrize(("content", "expected"), UNCLEAR.values(), ids=UNCLEAR)
def test_the_printed_command_reads_the_file_rightly(tmp_path, content, expected):
    (tmp_path / "sent.csv").write_text(content, encoding="utf-8")
    out, err = chaostsp(tmp_path, "table", "sent.csv", code=2)
    assert not out
    program, command, *arguments = shlex.split(err.splitlines()[-1])
    assert (program, command) == ("chaostsp", "table")
    assert means(tmp_path, *arguments) == expected


def test_the_refusal_lists_each_column_with_a_cell(tmp_path):
    (tmp_path / "sent.csv").write_text(UNCLEAR["titles in Spanish"][0], encoding="utf-8")
    _, err = chaostsp(tmp_path, "compare", "sent.csv", code=2)
    listed = [line.split() for line in err.splitlines()]
    assert ["1", "Algoritmo", "A"] in listed
    assert ["4", "Distancia", "503"] in listed


def test_files_with_one_method_each_are_joined(tmp_path):
    for name, lengths in {"ga": (720, 730, 725, 722), "sa": (690, 700, 695, 692)}.items():
        (tmp_path / f"{name}.csv").write_text(lines("length", *zip(lengths)))
    joined = means(tmp_path, "ga.csv", "sa.csv", "--join")
    assert {arm: mean for (_, arm), mean in joined.items()} == {"ga": 724.25, "sa": 694.25}
    out, _ = chaostsp(tmp_path, "compare", "ga.csv", "sa.csv", "--format", "csv")
    (row,) = csv.DictReader(out.splitlines())
    assert {row["arm"], row["against"]} == {"ga", "sa"}


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (["--columns", "lenght=2"], "length"),
        (["--columns", "length"], "length=bestF"),
        (["--columns", "length=Nope"], "no column 'Nope'"),
        (["--only", "arm=C"], "no arm 'C'"),
        (["--only", "trial=9"], "no row has trial = '9'"),
        (["--test", "rank-sum"], "--baseline"),
        (["--baseline", "A", "--test", "t"], "rank-sum"),
    ],
)
def test_a_wrong_option_is_named(tmp_path, options, named):
    (tmp_path / "sent.csv").write_text(lines("arm,trial,length", *trials("A", "B")))
    _, err = chaostsp(tmp_path, "table", "sent.csv", *options, code=2)
    assert named in err
