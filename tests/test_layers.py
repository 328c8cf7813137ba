"""Imports point down the layers of `docs/code.md`, so a layer can be read without those above."""

import ast

import pytest

from tests.program import ROOT

LAYERS = {
    "chaostsp": [
        {"core"},
        {"chaos", "tsp"},
        {"solvers"},
        {"analysis"},
        {"experiment"},
        {"reporting"},
        {"papers"},
        {"study"},
        {"api", "nets"},
        {"cli"},
        {"__main__"},
    ],
    "chaostsp.experiment": [
        {"planning"},
        {"execution"},
        {"storage"},
        {"runner", "single"},
        {"tuning", "tracing"},
    ],
}


def imported_names(source):
    """Return every module of ours that the source names, in any kind of import or in a string."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            names |= {node.value} if " " not in node.value else set()
    return {name for name in names if name.startswith("chaostsp.")}


def part_of(package, name):
    """Return the part of the package in which a dotted name lies, or None if it lies outside."""
    inside = name.startswith(f"{package}.")
    return name.removeprefix(f"{package}.").partition(".")[0] if inside else None


def modules(package):
    for path in sorted(ROOT.joinpath(*package.split(".")).rglob("*.py")):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        if part_of(package, name) != "__init__":
            yield name, imported_names(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "source",
    [
        "import chaostsp.cli.main",
        "from chaostsp import cli",
        "def late():\n    from chaostsp.cli.main import main",
        "importlib.import_module('chaostsp.cli.main')",
    ],
)
def test_every_kind_of_import_is_seen(source):
    assert {part_of("chaostsp", name) for name in imported_names(source)} == {"cli"}


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_only_downwards(package):
    height = {part: number for number, layer in enumerate(LAYERS[package]) for part in layer}
    upward = []
    for module, names in modules(package):
        own = part_of(package, module)
        assert own in height, f"give {module} a place in LAYERS"
        for name in names:
            other = part_of(package, name)
            if other in height and other != own and height[other] >= height[own]:
                upward.append(f"{module} imports {name}")
    assert upward == []


def test_no_family_of_methods_imports_another():
    for module, names in modules("chaostsp.solvers"):
        if module.count(".") > 2:
            allowed = {part_of("chaostsp.solvers", module), "base", "candidates", None}
            assert {part_of("chaostsp.solvers", name) for name in names} <= allowed, module
