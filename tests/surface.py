"""What a program can see of orbitspares, as JSON values.

Run as a script under a release, this prints its surface.json. Run it in a folder that holds a copy of the files of
every release in tests/data/released/.
"""

import dataclasses
import inspect
import json

import typer
from typer.testing import CliRunner

import orbitspares
from orbitspares.cli.app import app

FLEET = "kuiper-fleet --set search.n_parking=4 --set search.h_parking_km=400 --set search.q1=[2,3,4]"
NARROW = "case2 --set problem.strategy=indirect --set search.q1=4 --set search.k_q=10"
OBSERVED = "--set satellite.failures_per_year= --set satellite.observed_failures=60 "
OBSERVED += "--set satellite.observed_satellite_years=400"
# Most life cycles here name their strategy and their ranges, so that they outlast a change of the defaults.
RANGES = "--set search.plane_spares=[1,2,4] --set search.ground_spares=[0,1,2,4] --set search.last_order_year=[0,4,6] "
RANGES += "--set search.r2=[-1,0] --set search.q2=1"
ONE_LAUNCHER = f"open.toml --set problem.strategy=direct {RANGES}"
TWO_LAUNCHERS = "life.toml --set problem.strategy=direct --set search.q2=1"
POOLS = "open.toml --set problem.strategy=indirect --set search.plane_spares=[0,1] --set search.ground_spares=[0,3] "
POOLS += "--set search.last_order_year=[0,4] --set search.n_parking=2 --set search.h_parking_km=500 "
POOLS += "--set search.parked_spares=[2,5] --set search.r1=0 --set search.k_r=1 --set search.k_q=3"
DIRECT_PLAN = "plane_spares=2,ground_spares=1,last_order_year=5,r2=0,q2=1"
PARKED_PLAN = "plane_spares=1,ground_spares=3,n_parking=2,h_parking_km=500,parked_spares=3,r1=0,k_r=1,k_q=3"
# The optimum of life.toml meets its own 0.98 so narrowly that the verdict on it would depend on the seed.
WITH_ROOM = "--set service.plane_availability=0.975"
COMMANDS = [
    "solve case2",
    "solve case2 --set problem.strategy=indirect",
    "solve case2 --set problem.strategy=direct",
    "solve case2 --set limits.spares_in_orbit=100",
    "solve case2 --verify",
    "solve case3",
    f"solve {FLEET}",
    "evaluate case2 --design r1=3,r2=-2,q1=5,k_r=5,k_q=8",
    "simulate case2 --runs 4 --years 20 --seed 3",
    "simulate case2 --runs 4 --years 20 --rule one-at-a-time --design r1=3,r2=1,q1=2,k_r=3,k_q=9",
    "simulate case2 --runs 4 --years 20 --set problem.strategy=direct",
    "sweep case2 --vary costs.holding_musd_per_year=0.8,0.9",
    "compare case2",
    "frontier case2 --set search.q1=4 --set search.k_q=10 --set search.r1=3 --set search.r2=-2",
    "prices case2 --set search.q1=[2,4] --set search.r1=3 --set search.r2=[-2,2]",
    "table case2 -o t.csv",
    "export case2 -o m.lp",
    "solve case2 --set problem.model=extended --set problem.strategy=any",
    f"solve case2 {OBSERVED}",
    "solve lives.toml",
    "solve retiring.toml",
    "solve oneweb --set search.h_parking_km=450 --set search.n_parking=6 --verify --rule one-at-a-time --effort 1e8",
    "evaluate case2 --design r1=3,r2=-2,q1=5,k_r=5,k_q=8 --gap",
    "simulate retiring.toml --runs 4 --years 5",
    f"recommend {NARROW} --effort 4e6",
    f"recommend {NARROW} {OBSERVED} --effort 4e6",
    "recommend case2 --effort 100",
    "forecast case2 --years 2 --runs 10 --at-least 1590",
    "forecast retiring.toml --years 2 --runs 10 --roster roster.csv --as-of 2025-12-31",
    "fit roster.csv --as-of 2025-12-31",
    f"recommend {NARROW} {OBSERVED} --effort 3e7",
    "solve life.toml",
    "solve galileo-lifecycle",
    f"solve {ONE_LAUNCHER}",
    f"solve {ONE_LAUNCHER} --set problem.kind=valuation",
    f"solve {ONE_LAUNCHER} --set limits.satellites_built=60",
    f"solve {TWO_LAUNCHERS}",
    f"evaluate {ONE_LAUNCHER} --design {DIRECT_PLAN}",
    f"simulate open.toml --design {DIRECT_PLAN} --runs 20000",
    f"simulate open.toml --design {PARKED_PLAN} --runs 20000",
    f"recommend {TWO_LAUNCHERS} {WITH_ROOM} --effort 1e7",
    f"recommend {POOLS} --effort 1e7",
    f"solve {TWO_LAUNCHERS} {WITH_ROOM} --verify --effort 1e6",
    f"forecast open.toml --design {DIRECT_PLAN} --runs 4000 --at-least 60",
    f"forecast open.toml --design {PARKED_PLAN} --runs 4000",
    f"table {TWO_LAUNCHERS} -o t.csv",
    f"export {TWO_LAUNCHERS} -o m.lp",
    f"sweep {ONE_LAUNCHER} --vary auxiliary.launch_musd=6,30",
    f"compare {TWO_LAUNCHERS}",
]
FRAMES = {
    "table": lambda: orbitspares.table("case2"),
    "valuation table": lambda: orbitspares.table("case3"),
    "problem table": lambda: orbitspares.build("case2").table,
    "sweep": lambda: orbitspares.sweep("case2", {"costs.holding_musd_per_year": [0.8, 0.9]}),
    "compare": lambda: orbitspares.compare("case2"),
    "frontier": lambda: orbitspares.frontier("case2"),
    "prices": lambda: orbitspares.prices("case2"),
    "any table": lambda: orbitspares.table("lives.toml"),
    "forecast": lambda: orbitspares.forecast("case2", years=2, runs=4),
    "life table": lambda: orbitspares.table(direct_life_cycle()),
    "life valuation table": lambda: orbitspares.table(
        direct_life_cycle({"primary": "heavy", "problem.kind": "valuation"})
    ),
    "life problem table": lambda: orbitspares.build(direct_life_cycle()).table,
    "life sweep": lambda: orbitspares.sweep(direct_life_cycle(), {"auxiliary.launch_musd": [6, 30]}),
    "life compare": lambda: orbitspares.compare(direct_life_cycle()),
    "life forecast": lambda: orbitspares.forecast("open.toml", DIRECT_PLAN, runs=10),
}


def direct_life_cycle(changes=None):
    return orbitspares.load("life.toml", {"problem.strategy": "direct"} | (changes or {}))


def arguments(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default).split("(")[0]]
        for each in inspect.signature(function).parameters.values()
    ]


def public_name(name):
    """Return a function's arguments, or a class's members with theirs."""
    thing = getattr(orbitspares, name)
    if inspect.isfunction(thing):
        return {"arguments": arguments(thing)}
    own = [part for part in thing.__mro__ if part.__module__.startswith("orbitspares")]
    members = {key: getattr(thing, key, None) for part in own for key in vars(part) if key[0] != "_"}
    members |= dict.fromkeys(getattr(thing, "model_fields", ()))
    found = {"members": {key: arguments(value) if inspect.isfunction(value) else [] for key, value in members.items()}}
    return found | ({"arguments": arguments(thing)} if dataclasses.is_dataclass(thing) else {})


def flags():
    return {
        name: {flag: [part.required, part.default] for part in command.params for flag in part.opts}
        for name, command in typer.main.get_command(app).commands.items()
    }


def document(command):
    outcome = CliRunner().invoke(app, [*command.split(), "--json"], catch_exceptions=False)
    return {"exit": outcome.exit_code, "json": json.loads(outcome.stdout)}


def frame_shape(table):
    return {"columns": list(table.columns), "attrs": list(table.attrs)}


def assert_has_shape(table, released):
    """The released columns are there in their order, and so are the released `attrs`."""
    assert [name for name in table.columns if name in released["columns"]] == released["columns"]
    assert set(released["attrs"]) <= set(table.attrs)


if __name__ == "__main__":
    validation = orbitspares.validate(runs=2, years=1)
    record = {f"name {name}": public_name(name) for name in orbitspares.__all__}
    record |= {f"flags {name}": found for name, found in flags().items()}
    record |= {f"json {command}": document(command) for command in COMMANDS}
    record |= {f"frame {name}": frame_shape(make()) for name, make in FRAMES.items()}
    record |= {"paper validate": frame_shape(validation), "paper reproduce": frame_shape(orbitspares.reproduce())}
    record |= {f"keys {command}": list(document(command)["json"][0]) for command in ("list", "solvers")}
    record["keys validate"] = {part: list(validation.attrs[part][0]) for part in ("summary", "cases")}
    print("{\n" + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items()) + "\n}")
