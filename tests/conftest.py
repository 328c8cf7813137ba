import gc
import os
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

# As in the program itself, fewer collections make importing and compiling an eighth faster.
gc.set_threshold(200_000)
# The tests' own processes fill the cores, and idle BLAS threads would spin beside them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "Agg"  # No test opens a window.

# A shell starts a background job with Ctrl-C ignored, and the programs under test would inherit it.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Seeded and quick; no deadline, because a first call compiles.
settings.register_profile(
    "chaostsp",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("chaostsp")


@pytest.fixture(autouse=True)
def workers_are_forked(monkeypatch):
    """Keep the threads of pytest and of earlier tests from making every worker start afresh."""
    monkeypatch.setattr("chaostsp.core.processes.has_threads_that_a_fork_would_lose", lambda: False)


@pytest.fixture(autouse=True)
def scratch_modules_are_forgotten(tmp_path_factory, monkeypatch):
    """Keep a `helper.py` that one test has imported from standing in for the next test's."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    before = set(sys.modules)
    yield
    scratch = str(tmp_path_factory.getbasetemp())
    for name in set(sys.modules) - before:
        if str(getattr(sys.modules[name], "__file__", "")).startswith(scratch):
            del sys.modules[name]
