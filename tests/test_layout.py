"""Imports go one way, and no module reaches into another's private names."""

import ast

import pytest
from support import ROOT

TOP_LEVEL = ["instances", "precompute", "formulation", "solvers"]
LAYERS = [
    "instances",
    "precompute",
    *(f"precompute.{name}" for name in ("equations", "simulation", "search", "tables")),
    "formulation",
    "solvers",
    *("planning", "studies", "presentation", "cli"),
]


def layer_of(module):
    return max((at for at, layer in enumerate(LAYERS) if f"{module}.".startswith(f"{layer}.")), default=None)


def nodes_of(layer):
    base = ROOT if layer.partition(".")[0] in TOP_LEVEL else ROOT / "orbitspares"
    paths = (base / layer.replace(".", "/")).rglob("*.py")
    own = [path for path in paths if LAYERS[layer_of(".".join(path.relative_to(base).parts))] == layer]
    assert own
    return [node for path in own for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]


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
    if layer == "precompute.simulation":
        assert [name for name in own if ".equations." in name] == []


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
