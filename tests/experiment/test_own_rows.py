"""Our own frames and `trials.csv` files give the results of their own rows, whatever follows."""

import json
import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import chaostsp
from chaostsp.analysis.importing.options import Options
from chaostsp.core.errors import InputError, InputWarning
from chaostsp.experiment.storage import snapshot
from chaostsp.experiment.storage.results import open_run
from chaostsp.experiment.storage.rows import open_files, open_frame

METHOD = """
import numpy as np

def solve(instance, seed, source="logistic", tries=1, fails=False):
    if fails and seed % 2:
        raise ValueError("-1 is no city")
    rng = np.random.default_rng([seed, len(source)])
    for _ in range(tries):
        yield rng.permutation(instance.size)
"""


def run(folder, instances=("burma14",), **settings):
    (folder / "method.py").write_text(METHOD)
    config = {"instances": list(instances), "algorithm": f"{folder / 'method.py'}:solve"}
    return chaostsp.run_config({**config, "trials": 6, **settings}, out=folder, jobs=1)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A run with a ladder, a sweep, failures, a label like a formula and an own instance."""
    folder = tmp_path_factory.mktemp("first")
    # The file has a bundled instance's name, and must never get that one's optimum.
    (folder / "eil76.csv").write_text("x,y\n" + "".join(f"{k},{k * k % 11}\n" for k in range(9)))
    instances = ["burma14", {"name": str(folder / "eil76.csv"), "optimum": 20}]
    arms = {
        "mine": {"controls": "auto"},
        "=swept": {"sweep": {"tries": [2, 30]}},
        "failing": {"params": {"fails": True}},
    }
    with pytest.warns(UserWarning, match="failed"):
        frame = run(folder, instances, arms=arms, margin=3)
    kept = folder / "kept"
    shutil.move(folder / "runs" / "notebook", kept)
    return frame, kept


@pytest.mark.parametrize("function", [chaostsp.compare, chaostsp.table, chaostsp.causes])
def test_a_frame_outlives_its_folder_and_its_process(first, function, monkeypatch):
    frame, kept = first
    monkeypatch.setattr(snapshot, "_remembered", {})
    copy = pickle.loads(pickle.dumps(frame))
    copy.attrs = json.loads(json.dumps(copy.attrs))  # as Parquet files keep them
    assert_frame_equal(function(copy), function(kept))


def test_a_frame_keeps_its_curves_and_tours(first):
    frame, kept = first
    table, stored = open_frame(frame, Options(), print), open_run(kept)
    for ours, theirs in zip(table.groups, stored.groups, strict=True):
        assert ours.best_tour() == theirs.best_tour()
        assert [c.tolist() for c in ours.curves(9)] == [c.tolist() for c in theirs.curves(9)]
    assert table.chart("eil76") == stored.chart("eil76")


def test_filters_and_edited_lengths_count(first):
    frame = first[0].query("instance == 'burma14' and trial < 3").copy()
    frame.loc[frame["label"] == "mine", "length"] = 5000
    with pytest.warns(InputWarning, match="3 trials"):
        table = chaostsp.table(frame).set_index("arm")
    assert set(table["trials"]) == {3}
    assert table.loc["mine", ["mean", "reference"]].tolist() == [5000, 3323]


def test_a_ladder_follows_labels_that_were_renamed(first):
    frame = first[0].replace({"label": {"mine": "ours", "mine, uniform": "plain"}})
    renamed, original = chaostsp.causes(frame), chaostsp.causes(first[0])
    assert renamed["arm"].tolist() == ["ours"]
    columns = ["cause", "lyapunov", "margin", "difference"]
    assert_frame_equal(renamed[columns], original[columns])


def test_two_frames_from_one_folder_stay_apart_and_can_be_joined(tmp_path):
    one = run(tmp_path, arms={"a": {}})
    with pytest.warns(InputWarning):
        two = run(tmp_path, arms={"b": {"sweep": {"tries": [5, 9]}}, "a": {}}, seed=2)
    assert chaostsp.table(one)["mean"].tolist() == [pytest.approx(one["length"].mean())]
    table = open_frame(pd.concat([one, two]), Options(), print)
    counts = {group.arm: len(group.curves(99)) for group in table.groups}
    assert counts == {"a": 12, "b (tries=5)": 6, "b (tries=9)": 6}


def test_two_instances_of_one_name_are_not_pooled(tmp_path):
    rounded = run(tmp_path, name="one")
    unrounded = run(tmp_path, [{"name": "burma14", "metric": "euclidean"}], name="two")
    with pytest.raises(InputError, match="burma14"):
        chaostsp.table(pd.concat([rounded, unrounded]))
    alone = shutil.copy(tmp_path / "runs" / "two" / "trials.csv", tmp_path)
    assert chaostsp.table(alone)["reference"][0] == pytest.approx(30.8785, abs=1e-4)


def test_a_file_in_its_folder_is_the_run_until_it_is_edited(first, tmp_path):
    folder = Path(shutil.copytree(first[1], tmp_path / "run"))
    path = folder / "trials.csv"
    assert open_files([path], tmp_path, Options(), print).folder == folder
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:4]))
    table = open_files([path], tmp_path, Options(), print)
    assert [(len(group.lengths), group.margin) for group in table.groups] == [(3, 3)]
    assert table.folder.parent == tmp_path / "imported"


def test_a_file_alone_gives_all_that_its_rows_show(first, tmp_path):
    alone = open_files(
        [Path(shutil.copy(first[1] / "trials.csv", tmp_path))], tmp_path, Options(), print
    )
    for ours, theirs in zip(alone.groups, open_run(first[1]).groups, strict=True):
        assert (ours.arm, ours.ladder, ours.errors) == (theirs.arm, theirs.ladder, theirs.errors)
        assert ours.tours.tolist() == theirs.tours.tolist()
        assert ours.optimum == (3323 if ours.instance == "burma14" else None)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_file_of_every_format_gives_its_trials(version):
    path = Path(__file__).parent / f"format_{version}" / "trials.csv"
    table = chaostsp.table(path)
    assert table["trials"].sum() == len(pd.read_csv(path))
    assert table["reference"][0] == pytest.approx(26.631187)


def test_two_files_of_one_name_never_share_a_folder_of_reports(tmp_path):
    def folder_of(name, to_write=True):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("instance,arm,length\nx,a,5\nx,b,6\n")
        return open_files([tmp_path / name], tmp_path, Options(), print, to_write).folder.name

    assert folder_of("read/sent.csv", to_write=False) == "sent"
    assert not (tmp_path / "imported").exists()
    names = ["a/sent.csv", "b/sent.csv", "a/sent.txt", "b/../a/sent.csv", "b/sent.csv"]
    assert list(map(folder_of, names)) == ["sent", "sent-2", "sent-3", "sent", "sent-2"]
