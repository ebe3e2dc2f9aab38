"""Imports are ordinary ones and go one way, the horizons keep apart, and private names stay at home."""

import ast
from graphlib import TopologicalSorter

import pytest
from support import ROOT

from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.steady import STEADY

TOP_LEVEL = ["instances", "precompute", "formulation", "solvers"]
LAYERS = [
    "instances",
    "precompute",
    *(f"precompute.{name}" for name in ("search", "tables", "compiled", "simulation", "steady", "lifecycle")),
    *(f"precompute.{name}" for name in ("horizon", "pricebook", "simulating", "tables.storage")),
    "formulation",
    "solvers",
    *("advice", "planning", "verification", "studies", "presentation", "cli"),
]
MODULES = {
    ".".join(path.relative_to(base).with_suffix("").parts): list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    for base, pattern in [*((ROOT, f"{name}/**/*.py") for name in TOP_LEVEL), (ROOT / "orbitspares", "**/*.py")]
    for path in base.glob(pattern)
}
# A result and a problem show themselves, so these import from a later folder on first use.
SHOW_THEMSELVES = ("planning.results", "planning.problem")


def layer_of(module):
    return max((at for at, layer in enumerate(LAYERS) if f"{module}.".startswith(f"{layer}.")), default=None)


def nodes_of(layer):
    own = [nodes for module, nodes in MODULES.items() if layer_of(module) == LAYERS.index(layer)]
    assert own
    return [node for nodes in own for node in nodes]


def imported(nodes):
    names = {each.name for node in nodes if isinstance(node, ast.Import) for each in node.names}
    return names | {f"{n.module}.{each.name}" for n in nodes if isinstance(n, ast.ImportFrom) for each in n.names}


def inside(nodes, kind):
    return [part for node in nodes if isinstance(node, kind) for part in ast.walk(node)]


def imports_of(module):
    """Return all that a module imports, for types and inside functions too, but for what it takes to show itself."""
    names = imported(MODULES[module])
    if module in SHOW_THEMSELVES:
        late = imported(inside(MODULES[module], ast.FunctionDef))
        return names - {name for name in late if name.startswith("orbitspares.presentation.")}
    return names


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_above_it(layer):
    names = {name for module in MODULES if layer_of(module) == LAYERS.index(layer) for name in imports_of(module)}
    assert names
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


def test_no_modules_import_each_other_in_a_circle():
    def homes(module):
        names = [name.removeprefix("orbitspares.") for name in imports_of(module) if name.startswith("orbitspares.")]
        return {name if name in MODULES else name.rpartition(".")[0] for name in names}

    graph = {module: homes(module) for module in MODULES}
    assert "instances.sections" in graph["instances.schema"]
    TopologicalSorter(graph).prepare()  # its error names the circle


def test_only_the_public_names_are_imported_by_a_computed_name():
    def computes(nodes):
        names = {getattr(node, field, None) for node in nodes for field in ("id", "attr", "name")}
        return not names.isdisjoint({"import_module", "__import__"})

    assert [module for module, nodes in MODULES.items() if computes(nodes)] == ["__init__"]


def test_no_function_of_ours_is_looked_up_by_a_computed_name():
    for module, nodes in MODULES.items():
        ours = [name for name in imported(nodes) if name == "orbitspares" or name.partition(".")[2] in MODULES]
        modules = {name.rpartition(".")[2] for name in ours}
        modules |= {node.asname for node in nodes if isinstance(node, ast.alias) and node.name in modules}
        calls = [n for n in nodes if isinstance(n, ast.Call) and ast.unparse(n.func) in ("getattr", "hasattr")]
        assert [ast.unparse(call) for call in calls if ast.unparse(call.args[0]) in modules] == [], module


@pytest.mark.parametrize(("own", "other"), [("steady", "lifecycle"), ("lifecycle", "steady")])
def test_a_horizon_does_not_import_the_other(own, other):
    names = {name for module in MODULES if own in module.split(".") for name in imports_of(module)}
    assert names
    assert [name for name in names if other in name.split(".")] == []


@pytest.mark.parametrize(("horizon", "cost"), [("steady", STEADY.cost), ("lifecycle", LIFECYCLE.cost)])
def test_only_a_horizons_own_code_names_its_cost(horizon, cost):
    for module, nodes in MODULES.items():
        if horizon not in module.split("."):
            assert cost not in [node.value for node in nodes if isinstance(node, ast.Constant)], module


def test_outside_the_command_line_a_late_import_of_ours_takes_the_lock():
    """Two threads that import the same libraries in different orders can deadlock."""
    for module, nodes in MODULES.items():
        locks = [n for n in nodes if isinstance(n, ast.With) and ast.unparse(n.items[0]) == "EXCLUSIVE"]
        unlocked = set(inside(nodes, ast.FunctionDef)) - set(inside(locks, ast.With))
        if not module.startswith(("cli.", "__main__")):
            assert [name for name in imported(unlocked) if name.startswith("orbitspares")] == [], module


@pytest.mark.parametrize("layer", LAYERS)
def test_private_names_stay_at_home(layer):
    nodes, public = nodes_of(layer), ("_asdict", "_replace")  # a named tuple's methods, in spite of their names
    reached = [
        n.attr for n in nodes if isinstance(n, ast.Attribute) and getattr(n.value, "id", "") not in ("self", "os")
    ]
    reached += [name.rpartition(".")[2] for name in imported(nodes)]
    assert [name for name in reached if name.startswith("_") and not name.endswith("__") and name not in public] == []


@pytest.mark.parametrize("name", TOP_LEVEL)
def test_an_editor_finds_a_top_level_folder_inside_the_package(name):
    link = ROOT / "orbitspares" / name
    assert not (ROOT / name).is_symlink()
    # Where git makes no links, it writes their targets as text.
    assert (link.readlink().as_posix() if link.is_symlink() else link.read_text()) == f"../{name}"


def conditions(nodes):
    """Yield each expression that is read as true or false."""
    for node in nodes:
        if isinstance(node, ast.If | ast.IfExp | ast.While | ast.Assert):
            yield node.test
        elif isinstance(node, ast.comprehension):
            yield from node.ifs
        elif isinstance(node, ast.BoolOp):
            yield from node.values
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            yield node.operand
        elif isinstance(node, ast.Call) and ast.unparse(node.func) == "bool":
            yield from node.args


def test_years_is_never_a_flag():
    """`is_life_cycle` tells the horizons apart."""
    for module, nodes in MODULES.items():
        assert [test.lineno for test in conditions(nodes) if getattr(test, "attr", "") == "years"] == [], module
