"""Methods that reach their helper in the ways that real programs do."""

import builtins
import importlib.util
import inspect
import io
import logging
import pickle
import pydoc
import runpy
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import tools

import chaostsp

builtins.timed = getattr(builtins, "timed", lambda function: function)
SAVED_RULE = b"ctools\nRule\n(Vnearest\ntR."


def saved_with_pandas(instance, seed):
    return tools.walk(instance, pd.read_pickle(io.BytesIO(SAVED_RULE)))


def saved_and_loaded_again(instance, seed):
    saved = pickle.dumps(tools.Rule.NEAREST)
    assert b"chaostsp" not in saved
    return tools.walk(instance, pickle.loads(saved))


def looked_up_by_name(instance, seed):
    assert logging.getLogger("tools") is tools.LOG
    return sys.modules["tools"].walk(instance, tools.Rule.NEAREST)


def located_by_a_library(instance, seed):
    return tools.walk(instance, pydoc.locate("tools.Rule").NEAREST)


def patched_by_name(instance, seed):
    with mock.patch("tools.START", 7):
        return tools.walk(instance)


def found_before_it_is_used(instance, seed):
    assert importlib.util.find_spec("tools").origin == inspect.getsourcefile(tools)
    return tools.walk(instance)


def loaded_by_its_path(instance, seed):
    path = Path(__file__).with_name("lib") / "first-try.py"
    return runpy.run_path(str(path))["solve"](instance, tools.Rule.NEAREST)


def in_one_of_several_folders(instance, seed, name="variant"):
    sys.path.append(str(Path(__file__).with_name("lib")))
    sys.path.append(str(Path(__file__).with_name("far_away")))
    return importlib.import_module(name).solve(instance)


@timed  # noqa: F821 (it is put into the builtins above, as profilers do)
def with_a_new_builtin(instance, seed):
    return tools.walk(instance)


def setting_its_own_map(instance, seed):
    tools.SLOPE = 1.99
    source = f"{Path(__file__).with_name('maps.py')}:tent"
    return np.argsort(chaostsp.numbers(source, seed, instance.size))
