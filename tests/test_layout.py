"""Imports go one way, shared code knows no horizon, and no module reaches into another's private names."""

import ast

import pytest
from support import ROOT

from orbitspares.instances.horizons import HORIZONS

TOP_LEVEL = ["instances", "precompute", "formulation", "solvers"]
LAYERS = [
    "instances",
    "precompute",
    *(f"precompute.{name}" for name in ("search", "horizon", "tables", "simulation", "steady", "lifecycle")),
    "formulation",
    "solvers",
    *("advice", "planning", "verification", "studies", "presentation", "cli"),
]
MODULES = {
    ".".join(path.relative_to(base).with_suffix("").parts): list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    for base, pattern in [*((ROOT, f"{name}/**/*.py") for name in TOP_LEVEL), (ROOT / "orbitspares", "**/*.py")]
    for path in base.glob(pattern)
}
# The lists of the horizons, of the public names and of the commands.
REGISTERS = ("instances.horizons", "__init__", "cli.app")


def layer_of(module):
    return max((at for at, layer in enumerate(LAYERS) if f"{module}.".startswith(f"{layer}.")), default=None)


def nodes_of(layer):
    own = [nodes for module, nodes in MODULES.items() if layer_of(module) == LAYERS.index(layer)]
    assert own
    return [node for nodes in own for node in nodes]


def imported(nodes):
    names = {each.name for node in nodes if isinstance(node, ast.Import) for each in node.names}
    return names | {f"{n.module}.{each.name}" for n in nodes if isinstance(n, ast.ImportFrom) for each in n.names}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_above_it(layer):
    names = imported(nodes_of(layer))
    own = [name for name in names if name.partition(".")[0] == "orbitspares"]
    # The public names stand above every folder, so only the last may use them.
    depth = {name: layer_of(name.partition(".")[2]) for name in own}
    assert [
        name for name in own if (len(LAYERS) - 1 if depth[name] is None else depth[name]) > LAYERS.index(layer)
    ] == []
    if layer.partition(".")[0] in TOP_LEVEL:
        assert any(name.startswith("pyomo") for name in names) == (layer in ("formulation", "solvers"))


def test_the_simulation_uses_none_of_the_equations():
    nodes = [node for module, own in MODULES.items() if ".simulation." in module for node in own]
    assert [name for name in imported(nodes) if ".equations." in name] == []


@pytest.mark.parametrize("horizon", HORIZONS, ids=lambda horizon: horizon.name)
def test_no_other_code_imports_a_horizons_own_or_names_its_cost(horizon):
    for module, nodes in MODULES.items():
        if horizon.name not in module.split(".") and module not in REGISTERS:
            assert [name for name in imported(nodes) if horizon.name in name.split(".")] == [], module
            assert horizon.cost not in [node.value for node in nodes if isinstance(node, ast.Constant)], module


def test_only_the_command_line_imports_our_modules_inside_a_function():
    """Elsewhere they stand at the top, or come through `imported`, which takes the lock."""
    for module, nodes in MODULES.items():
        inside = [part for node in nodes if isinstance(node, ast.FunctionDef) for part in ast.walk(node)]
        if not module.startswith(("cli.", "__main__")):
            assert [name for name in imported(inside) if name.startswith("orbitspares")] == [], module


@pytest.mark.parametrize("layer", LAYERS)
def test_private_names_stay_at_home(layer):
    nodes = nodes_of(layer)
    reached = [
        n.attr for n in nodes if isinstance(n, ast.Attribute) and getattr(n.value, "id", "") not in ("self", "os")
    ]
    reached += [name.rpartition(".")[2] for name in imported(nodes)]
    assert [name for name in reached if name.startswith("_") and not name.endswith("__")] == []


@pytest.mark.parametrize("name", TOP_LEVEL)
def test_an_editor_finds_a_top_level_folder_inside_the_package(name):
    link = ROOT / "orbitspares" / name
    assert not (ROOT / name).is_symlink()
    # Where git makes no links, it writes their targets as text.
    assert (link.readlink().as_posix() if link.is_symlink() else link.read_text()) == f"../{name}"
