"""Print the lengths that these methods give, as JSON. It runs with every release since 0.2.0."""

import io
import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import chaostsp

HERE = Path(__file__).parent
INSTANCES = ["kroA100", "kroB100", "kroC100"]


def run(method, instances=("eil51",)):
    with tempfile.TemporaryDirectory() as out:
        config = {"instances": list(instances), "algorithm": method, "trials": 3}
        return chaostsp.run_config(config, out=out, jobs=1)["length"].tolist()


def methods():
    for file in ("imports.py", "habits.py"):
        for line in (HERE / file).read_text().splitlines():
            if line.startswith("def "):
                name = line[4:].partition("(")[0]
                reference = f"{HERE / file}:{name}"
                yield name, lambda r=reference: run(r, INSTANCES if "cached" in r else ["eil51"])
                if "cached" not in name:
                    yield f"{name}, solved", lambda r=reference: chaostsp.solve("eil51", r).length


def seeded_by_its_file():
    return [chaostsp.solve("eil51", f"{HERE}/seeded.py:solve").length for _ in range(2)]


def seeded_by_the_script():
    lengths = []
    for seed in range(3):
        np.random.seed(seed)
        lengths.append(chaostsp.solve("eil51", lambda i, _: np.random.permutation(i.size)).length)
    return lengths


def with_a_variable_that_the_script_sets():
    import tools

    tools.START = 20
    try:
        method = f"{HERE}/habits.py:plain"
        return [chaostsp.solve("eil51", method).length, *run(method)]
    finally:
        tools.START = 0


def handed_over_with_a_saved_model():
    from tools import Rule, walk

    def method(instance, seed):
        saved = pd.read_pickle(io.BytesIO(b"ctools\nRule\n(Vnearest\ntR."))
        return walk(instance, Rule.NEAREST if isinstance(saved, Rule) else Rule.FARTHEST)

    return run(method)


def outcome(case):
    try:
        return [None if np.isnan(length) else length for length in np.atleast_1d(case()).tolist()]
    except (chaostsp.InputError, chaostsp.RunError):
        return "refused"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    del sys.path[0]  # The methods' folder must get onto the path by itself.
    scripts = (
        seeded_by_its_file,
        seeded_by_the_script,
        with_a_variable_that_the_script_sets,
        handed_over_with_a_saved_model,
    )
    cases = [*methods(), *((script.__name__, script) for script in scripts)]
    print(json.dumps({name: outcome(case) for name, case in cases}))
