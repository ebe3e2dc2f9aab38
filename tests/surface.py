"""What a program can see of orbitspares, as JSON values.

Run as a script under a release, this prints the record that tests/data/released/surface.json keeps of it.
"""

import dataclasses
import inspect
import json

import typer
from typer.testing import CliRunner

import orbitspares
from orbitspares.cli.app import app

FLEET = "kuiper-fleet --set search.n_parking=4 --set search.h_parking_km=400 --set search.q1=[2,3,4]"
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
]
FRAMES = {
    "table": lambda: orbitspares.table("case2"),
    "valuation table": lambda: orbitspares.table("case3"),
    "problem table": lambda: orbitspares.build("case2").table,
    "sweep": lambda: orbitspares.sweep("case2", {"costs.holding_musd_per_year": [0.8, 0.9]}),
    "compare": lambda: orbitspares.compare("case2"),
    "frontier": lambda: orbitspares.frontier("case2"),
    "prices": lambda: orbitspares.prices("case2"),
}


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
