"""Each plugin runs the text that was read for it, whatever else the process has imported."""

import importlib
import inspect
import os
import pickle
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest

from chaostsp.core import plugins as plugins_module
from chaostsp.core.errors import InputError
from chaostsp.core.plugins import explain, find_plugin, read_plugin, reference_for
from chaostsp.core.plugins.functions import describe_object, load_snapshot

ADD_LIB = "import os, sys\nlib = os.path.join(os.path.dirname(__file__), 'lib')\n"
VALUE = "K = @"
LAYOUTS = {
    "beside": {"m.py": "import helper\nf = lambda: helper.K", "helper.py": VALUE},
    "late": {"m.py": "def f():\n from helper import K\n return K", "helper.py": VALUE},
    "helper of a helper": {
        "m.py": "from a import f",
        "a.py": "def f():\n import helper\n return helper.K",
        "helper.py": VALUE,
    },
    "package": {
        "m.py": "import kit.a as a\nf = lambda: a.K",
        "kit/__init__.py": "",
        "kit/a.py": "from .b import K",
        "kit/b.py": VALUE,
    },
    "star": {
        "m.py": "from kit import *\nf = lambda: b.K",
        "kit/__init__.py": "__all__ = ['b']",
        "kit/b.py": VALUE,
    },
    "plain folder": {"m.py": "import lib.b\nf = lambda: lib.b.K", "lib/b.py": VALUE},
    "added to the path": {
        "m.py": ADD_LIB + "sys.path.append(lib)\nimport helper\nf = lambda: helper.K",
        "lib/helper.py": VALUE,
    },
    "added to the path late": {
        "m.py": ADD_LIB + "def f():\n sys.path.append(lib)\n import helper\n return helper.K",
        "lib/helper.py": VALUE,
    },
    "by a computed name": {
        "m.py": "import importlib\nf = lambda n='helper': importlib.import_module(n).K",
        "helper.py": VALUE,
    },
    "a cycle": {
        "m.py": "from a import f",
        "a.py": "import b\nf = lambda: b.K",
        "b.py": "import a\nK = @",
    },
    "unpickled": {
        "m.py": "import pickle, helper\nf = lambda: pickle.loads(b'chelper\\nK\\n.')",
        "helper.py": VALUE,
    },
}


def write(folder, files, value=""):
    """Write files with one date, as two edits within a second would have."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(dedent(text).replace("@", str(value), bool(value != "")))
        os.utime(folder / name, (1e9, 1e9))
    return folder


def call(plugin):
    with plugins_module._importing(plugin), plugins_module.using([plugin]):
        return find_plugin(plugin.reference)()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_two_versions_and_an_edit_each_run_their_own_helper(tmp_path, layout):
    """All are read before any is called, so the first also shows that a later edit is ignored."""
    plugins = [
        read_plugin("m.py:f", write(tmp_path / folder, LAYOUTS[layout], value))
        for value, folder in enumerate(["v1", "v2", "v1"])
    ]
    assert [call(plugin) for plugin in plugins] == [0, 1, 2]
    assert len({plugin.digest for plugin in plugins}) == 3


def test_a_function_may_put_a_distant_folder_on_the_path(tmp_path):
    """The helper there is read with the plugin, so an edit to it makes the trials stale."""
    method = """
        def f():
            import os, sys
            sys.path.append(os.path.join(os.path.dirname(__file__), "..", "far"))
            import helper
            return helper.K
    """
    files = {"own/m.py": method, "far/helper.py": VALUE}
    plugins = [read_plugin("own/m.py:f", write(tmp_path, files, value)) for value in (1, 2)]
    assert [call(plugin) for plugin in plugins] == [1, 2]
    assert plugins[0].digest != plugins[1].digest


def test_a_helper_of_another_plugin_is_not_found_by_accident(tmp_path):
    call(read_plugin("m.py:f", write(tmp_path / "v1", LAYOUTS["beside"], 1)))
    lonely = read_plugin("m.py:f", write(tmp_path / "v2", {"m.py": LAYOUTS["beside"]["m.py"]}))
    with pytest.raises(InputError, match="helper"):
        call(lonely)


def test_a_module_on_the_path_runs_as_it_is_now_and_not_as_it_was_imported(tmp_path, monkeypatch):
    files = {"kit/__init__.py": "", "kit/m.py": "import helper\nf = lambda: helper.K"}
    sys.path.append(str(write(tmp_path, files | {"helper.py": VALUE}, 1)))
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    __import__("kit.m")
    write(tmp_path, {"helper.py": VALUE}, 2)
    assert call(read_plugin("kit.m:f", tmp_path)) == 2


def test_a_file_may_have_the_name_of_a_library_that_it_imports(tmp_path):
    write(
        tmp_path,
        {"yaml.py": "import yaml, random\nf = lambda: yaml.safe_load('3')", "random.py": ""},
    )
    plugin = read_plugin("yaml.py:f", tmp_path)
    assert call(plugin) == 3
    assert not plugin.has_helpers


def test_a_plugin_that_was_installed_with_its_helper_runs(tmp_path):
    folder = write(tmp_path / "site-packages" / "examples", LAYOUTS["beside"], 5)
    assert call(read_plugin("m.py:f", folder)) == 5


def test_a_static_method_can_be_named(tmp_path):
    write(tmp_path, {"m.py": "class Library:\n f = staticmethod(lambda: 4)"})
    assert call(read_plugin("m.py:Library.f", tmp_path)) == 4


def test_numbers_that_are_drawn_while_loading_repeat(tmp_path):
    files = {
        "m.py": "import random, numpy\nK = random.random(), numpy.random.rand()\nf = lambda: K"
    }
    first, second = (call(read_plugin("m.py:f", write(tmp_path / v, files))) for v in "ab")
    assert first == second


def cell(text):
    exec(dedent(text), names := {"__name__": "__main__"})
    return names


def test_a_worker_with_an_older_helper_runs_the_one_that_was_sent(tmp_path):
    new = write(tmp_path / "new", LAYOUTS["late"], 2)
    sys.path.append(str(new))
    spawning = """
        import multiprocessing
        def g():
            import helper
            return helper.K
        def f():
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                return pool.apply(g)
    """
    write(new, {"spawning.py": spawning})
    late = reference_for(cell(LAYOUTS["late"]["m.py"])["f"])
    early = reference_for(cell(LAYOUTS["beside"]["m.py"])["f"])
    sent = [read_plugin(name, new) for name in ("m.py:f", "spawning.py:f", late, early)]
    write(new, {"helper.py": VALUE}, 3)
    worker = """
        import helper, pickle, sys
        from chaostsp.core.plugins import find_plugin, serve, using
        for plugin in pickle.load(sys.stdin.buffer):
            serve([plugin], plugin.reference)
            with using([plugin]):
                print(find_plugin(plugin.reference)())
    """
    old = write(tmp_path / "old", {"helper.py": VALUE}, 1)
    command = [sys.executable, "-c", dedent(worker)]
    output = subprocess.check_output(command, input=pickle.dumps(sent), cwd=old, timeout=120)
    assert output.split() == [b"2"] * 4


@pytest.mark.parametrize(
    ("setup", "change"),
    [
        ("G = np.ma.array([1, 2], mask=[0, 0])", "G[0] = 5"),
        ("G = np.ma.array([1, 2], mask=[0, 0])", "G.mask[0] = True"),
        ("G = np.array([[1]]).view(np.matrix)", "G[0, 0] = 5"),
        ("G = np.array([[1], None], dtype=object)", "G[0].append(2)"),
        ("G = random.Random(1)", "G.seed(2)"),
        ("G = np.random.default_rng(1)", "G.random()"),
        ("G = pd.DataFrame({'a': [1]})", "G.iloc[0, 0] = 2"),
        ("G = collections.defaultdict(int)", "G.default_factory = list"),
        ("G = collections.deque([1])", "G[0] = 2"),
        ("G = types.SimpleNamespace(k=1)", "G.k = 2"),
        ("G = types.ModuleType('settings'); G.k = 1", "G.k = 2"),
        ("class C(list): pass\nG = C(); G.k = 1", "G.k = 2"),
        ("class C(list): pass\nG = C([1]); G.k = 1", "G[0] = 2"),
        ("class C(float): pass\nG = C(1); G.k = 1", "G.k = 2"),
        ("class C(np.ndarray): pass\nG = np.ones(2).view(C); G.k = 1", "G.k = 2"),
        ("class C(np.ndarray): pass\nG = np.ones(2).view(C); G.k = 1", "G[0] = 2"),
        ("class C:\n __slots__ = ['k']\nG = C(); G.k = 1", "G.k = 2"),
        ("class C:\n __getstate__ = lambda self: None\nG = C(); G.k = 1", "G.k = 2"),
        ("@dataclasses.dataclass\nclass C:\n k: int = 1\nG = C()", "G.k = 2"),
        ("class G(abc.ABC):\n k = 1", "G.k = 2"),
        ("class G(enum.Enum):\n a = [1]", "G.a.value.append(2)"),
        ("K = 1\nclass G:\n p = property(lambda self: K)", "K = 2"),
        ("G = lambda: 0\nG.k = 1", "G.k = 2"),
        ("K = 1\nG = np.vectorize(lambda: K)", "K = 2"),
    ],
)
def test_a_description_changes_with_a_global_and_only_then(setup, change):
    imports = "import abc, collections, dataclasses, enum, random, types, numpy as np, pandas as pd"
    text = f"{imports}\n{setup}\nf = lambda: G"
    names = cell(text)
    before = describe_object(names["f"])
    assert describe_object(cell(text)["f"]) == before
    exec(change, names)
    assert describe_object(names["f"]) != before


@pytest.mark.parametrize("text", ["G = (k for k in 'ab')\nf = lambda: G", "f = lambda: eval('K')"])
def test_state_that_cannot_be_seen_always_counts_as_changed(text):
    function = cell(text)["f"]
    assert describe_object(function) != describe_object(function)


@pytest.mark.parametrize(
    "definition",
    [
        "class C:\n def m(self): return K\nf = lambda: C().m()",
        "import numba\ng = numba.njit(lambda: K)\nf = lambda: g()",
    ],
)
def test_a_snapshot_sees_the_present_value_of_a_global(definition):
    """cloudpickle and numba each try to find the objects of an earlier snapshot again."""
    names = cell(definition)
    for names["K"] in (1, 2):
        assert find_plugin(reference_for(names["f"]))() == names["K"]


def test_a_snapshot_of_a_module_is_still_one_module(tmp_path):
    """Research code often hands data to a helper by setting the helper's globals."""
    sys.path.append(str(write(tmp_path, {"helper.py": "K = 0\nget = lambda: K"})))
    names = cell("import helper\ndef f():\n helper.K = 7\n return helper.get()")
    assert find_plugin(reference_for(names["f"]))() == 7
    assert names["helper"].K == 0


def test_a_snapshot_follows_a_reload_and_keeps_annotations_that_are_text(tmp_path):
    method = "from pathlib import Path\ndef f(x: 'Path' = 0):\n from . import b\n return b.K"
    sys.path.append(str(write(tmp_path, {"kit/__init__.py": "", "kit/m.py": method})))
    function = importlib.import_module("kit.m").f
    plugins = []
    for value in (1, 22):
        write(tmp_path, {"kit/b.py": VALUE}, value)
        importlib.invalidate_caches()
        importlib.reload(importlib.import_module("kit.b"))
        plugins.append(read_plugin(reference_for(function), tmp_path))
    copy, modules, _ = load_snapshot(plugins[0].pickled)
    assert plugins[0].digest != plugins[1].digest
    assert modules["kit.b"].K == 1
    assert inspect.signature(copy, eval_str=True).parameters["x"].annotation is Path


def test_a_snapshot_draws_from_the_global_generator_and_not_from_a_copy():
    names = cell("from numpy.random import rand, seed\nf = lambda: rand()")
    copy = find_plugin(reference_for(names["f"]))
    draws = [names["seed"](1) or draw() for draw in (copy, names["f"])]
    assert draws[0] == draws[1]


class UnprintableError(Exception):
    def __str__(self):
        raise ValueError


@pytest.mark.parametrize("error", [UnprintableError(), OSError("a\udc80\r\nb" * 10_000)])
def test_any_exception_is_explained_in_one_short_line(error):
    [line] = explain(error).encode().splitlines()
    assert line.startswith(type(error).__name__.encode())
    assert len(line) < 3_000
