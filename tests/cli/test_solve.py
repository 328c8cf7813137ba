import json
import shlex
import signal

import psutil
import pytest
import tsplib95

from tests.program import chaostsp, finish, start, wait_until

CITIES = "name,x,y\n[red]Köln,0,0\nBonn,3,4\nUlm,3,0\nKiel,0,4\n"


def test_the_tour_is_given_in_the_files_own_names_and_written_out(tmp_path):
    (tmp_path / "own.csv").write_text(CITIES, encoding="utf-8")
    out, _ = chaostsp(tmp_path, "solve", "own.csv", "--tour", "a.tour", "--plot", "a.svg")
    assert "[red]Köln → Ulm → Bonn → Kiel" in out or "[red]Köln → Kiel → Bonn → Ulm" in out
    assert "length    14\n" in out
    assert tsplib95.load(tmp_path / "a.tour").tours[0][::2] == [1, 2]
    assert "Bonn" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_the_instance_is_never_overwritten(tmp_path):
    (tmp_path / "own.csv").write_text(CITIES, encoding="utf-8")
    chaostsp(tmp_path, "solve", "own.csv", "--tour", "./own.csv", code=2)
    assert (tmp_path / "own.csv").read_text(encoding="utf-8") == CITIES


def test_a_closed_pipe_does_not_cost_the_tour_file(tmp_path):
    process = start(tmp_path, "solve", "burma14", "--tour", "a.tour")
    process.stdout.close()
    assert process.wait() == 0
    assert len(tsplib95.load(tmp_path / "a.tour").tours[0]) == 14


def repeated(folder, record):
    out, _ = chaostsp(folder, *shlex.split(record["repeat"])[1:], "--json")
    return json.loads(out)


@pytest.mark.parametrize(
    "options", ["", "--seconds 0.1 --seed 4", "--algorithm ede --set strategy=2 --seconds 0.1"]
)
def test_the_printed_command_repeats_the_run(tmp_path, options):
    record = json.loads(chaostsp(tmp_path, "solve", "lin318", "--json", *options.split())[0])
    assert sorted(record["tour"]) == list(range(1, record["cities"] + 1))
    assert record["gap"] == pytest.approx(100 * (record["length"] / 42029 - 1))
    assert repeated(tmp_path, record)["tour"] == record["tour"]


def test_ctrl_c_returns_the_best_so_far(tmp_path):
    single_threaded = {"OPENBLAS_NUM_THREADS": "1"}  # so that a second thread is the search
    process = start(tmp_path, "solve", "lin318", "--seconds", 500, "--json", env=single_threaded)

    def searching():
        threads = psutil.Process(process.pid).threads()
        return any(thread.id != process.pid and thread.user_time > 0.3 for thread in threads)

    wait_until(searching)
    process.send_signal(signal.SIGINT)
    record = json.loads(finish(process, 130)[0])
    assert record["gap"] < 5
    assert repeated(tmp_path, record)["tour"] == record["tour"]
