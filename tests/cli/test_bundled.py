"""Every command on every bundled instance, as JSON and in words with a report. New ones of either are picked up."""

import json
from functools import cache, partial

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from orbitspares import Fleet, load, recommend
from orbitspares.cli.app import app
from orbitspares.instances.design import spelt
from orbitspares.instances.generations import has_generations
from orbitspares.instances.horizons import STEADY_ONLY, TAKE_LISTS
from orbitspares.instances.reader import BUNDLED

pytestmark = pytest.mark.thorough

PARAMETERS = {name: {each.name for each in command.params} for name, command in get_command(app).commands.items()}
ON_INSTANCES = [name for name, parameters in PARAMETERS.items() if "instance" in parameters]
EFFORT = 400_000  # enough for `recommend` to verify a design of some instances
LEAST_EFFORT = {"jobs": "--jobs=1", "runs": "--runs=2", "effort": f"--effort={EFFORT}"}
REQUIRED = {"sweep": ["--vary=costs.satellite_musd=1"], "export": ["-o", "m.lp"], "table": ["-o", "t.parquet"]}
LEFT_FREE = ("r1", "plane_spares")
UNUSED = {"r2": [0], "q2": [1], "n_parking": [1], "h_parking_km": [], "parked_spares": [1], "k_r": [0], "k_q": [1]}


def run(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


@cache
def solved(name):
    outcome = run("solve", name, "--json", "--jobs=1")
    assert outcome.exit_code == 0, outcome.output
    return strict_json(outcome.stdout)


def cheaply(command, name):
    """Return a command's arguments for the least effort, in a few designs around the instance's optimum."""
    first, parameters = load(name).shells[0], PARAMETERS[command]
    designs = [
        shell["design"] for shell in solved(name).get("shells") or solved(name).get("generations", [solved(name)])
    ]
    # A valuation's reference is another design, in the same parking orbits.
    held = ("n_parking", "h_parking_km") if first.is_valuation else [key for key in designs[0] if key not in LEFT_FREE]
    ranges = {key: sorted({design[key] for design in designs} - {None}) for key in held}
    if first.is_life_cycle:  # any default range is slow to search with parking orbits
        spares, r1 = ({design[key] or 0 for design in designs} for key in ("plane_spares", "r1"))
        ranges = {key: values or UNUSED.get(key) for key, values in ranges.items()} | {"r1": sorted(r1)}
        ranges |= {} if first.is_from_today else {"plane_spares": sorted({*spares, max(spares) + 1})}
        ranges |= {"parked_spares": []} if first.is_from_today else {}
    is_one_plan = first.is_life_cycle and not first.pairs and len(designs) == 1
    # Left to itself, a life cycle's forecast would first search for a plan.
    takes_design = command == "evaluate" or (command == "forecast" and is_one_plan)
    return [
        *(command, name, *REQUIRED.get(command, [])),
        *(f"--set=search.{key}={values}" for key, values in ranges.items() if values),
        *(flag for parameter, flag in LEAST_EFFORT.items() if parameter in parameters),
        *([f"--design={spelt(designs[0])}"] if takes_design else []),
    ]


def refusal(command, instance):
    """Return words of the message with which a command must refuse an instance, or None if it must take it."""
    if isinstance(instance, Fleet):
        return None if command in ("solve", "export", "sweep") else f"is a fleet, and {command} does not work"
    if instance.pairs:
        return None if command in TAKE_LISTS else f"lists several launchers, and {command} does not work"
    if instance.is_life_cycle and command in STEADY_ONLY:
        return f"is a life cycle, and {command} does not work"
    if has_generations(instance) and command in ("evaluate", "table"):
        return f"generations, and {command} takes one"
    return "takes no valuation" if instance.is_valuation and command == "recommend" else None


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    """Lower the efforts that have no flag."""
    for setting, value in {
        "precompute.lifecycle.search.enumeration._MOST_WITH_REFILLS": 100,
        "verification.first_years._FAILURES": 1,
        "studies.forecast._LIVES": 20,
        "precompute.lifecycle.simulation.months._FOR_SERVICE": 1000,
        "studies.forecast.recommend": partial(recommend, effort=EFFORT),
        "studies.steady.landscape._FAILURES_A_RUN": 1000,
        "studies.stress._FAILURES": 1000,
    }.items():
        monkeypatch.setattr(f"orbitspares.{setting}", value)


@pytest.mark.parametrize("name", BUNDLED)
def test_it_solves_as_it_stands(name):
    assert solved(name)["status"] == "optimal"


@pytest.mark.parametrize("name", [name for name in BUNDLED if not isinstance(load(name), Fleet)])
def test_its_verification_is_json(name):
    outcome = run(*cheaply("solve", name), "--verify", "--json")
    assert outcome.exit_code == (0 if strict_json(outcome.stdout)["verification"]["status"] == "verified" else 4)


@pytest.mark.parametrize("command", ON_INSTANCES)
@pytest.mark.parametrize("name", BUNDLED)
def test_a_command_answers_or_refuses_clearly(name, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments, has_report = cheaply(command, name), "report" in PARAMETERS[command]
    as_json = run(*arguments, "--json")
    if words := refusal(command, load(name)):
        assert (as_json.exit_code, as_json.stdout, list(tmp_path.iterdir())) == (2, "", [])
        assert as_json.stderr.startswith(f"Error: {name}")
        assert words in as_json.stderr
        return
    # So little effort may verify nothing.
    assert as_json.exit_code in ((0, 4) if command == "recommend" else (0,)), as_json.output
    assert strict_json(as_json.stdout)
    in_words = run(*arguments, *(["--report=r.html"] if has_report else []))
    assert (in_words.exit_code, bool(in_words.stdout)) == (as_json.exit_code, True)
    if has_report:
        assert (tmp_path / "r.html").read_text().rstrip().endswith("</html>")
