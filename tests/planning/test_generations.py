"""Several generations: the optimum against every chain of generations solved alone, and the money against formulas."""

import itertools
import json
import math
import shlex
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import need

import orbitspares
from orbitspares import InputError, NotOptimal, build, evaluate, forecast, load, recommend, simulate, solve, table
from orbitspares.presentation.wording import metrics_table
from orbitspares.studies.drivers import ranking

RATE = 0.1
SHELL = {
    "lifecycle": {"years": 5, "discount_rate": RATE},
    "constellation": {"planes": 3, "satellites_per_plane": 4, "altitude_km": 700, "inclination_deg": 55},
    "satellite": {"failures_per_year": 0.05, "design_life_years": 3, "dry_mass_kg": 50},
    "costs": {"satellite_musd": 2, "holding_musd_per_year": 0.1},
    "ground": {"rebuild_musd": 3, "rebuild_weeks": 39},
    "auxiliary": {"launch_musd": 4, "capacity": 3, "processing_weeks": 10, "mean_wait_weeks": 3},
    "service": {"plane_availability": 0.93},
    "search": {"plane_spares": [1, 2], "r2": [-1, 0], "q2": 1, "ground_spares": [0, 2], "last_order_year": [0, 1, 2]},
}
THRUSTER = {"satellite.isp_s": 220, "satellite.transfer": "hohmann"}
TODAY = {"today": {"in_planes": 5, "age_years": 2.5, "ground": 2}, "satellite.design_life_years": 6}
TODAY |= {"search.plane_spares": None, "search.last_build_year": 0, "lifecycle.years": 6}
OFFERS = [SHELL["auxiliary"] | {"name": "A"}, SHELL["auxiliary"] | {"name": "B", "launch_musd": 6, "capacity": 6}]
thorough = pytest.mark.thorough


def shell(**changes):
    return load(SHELL, {key.replace("__", "."): value for key, value in changes.items()})


def cost_alone(changes, years):
    try:
        return solve(load(SHELL, changes | {"lifecycle.years": years})).metrics["lifecycle_musd"]
    except NotOptimal:
        return math.inf


def chains(horizon, longest):
    """Yield the starts and the lengths of every chain."""
    for lengths in itertools.product(*(range(1, most + 1) for most in longest)):
        if sum(lengths) == horizon:
            yield np.cumsum([0, *lengths[:-1]]).tolist(), lengths


@pytest.mark.parametrize(
    ("both", "first", "later", "longest"),
    [
        ({}, {}, {}, (3, 3)),
        pytest.param({}, {"lifecycle.generations": 3}, {}, (3, 3, 3), marks=thorough),
        pytest.param({"lifecycle.deployment_years": 1.5}, {}, {"costs.satellite_musd": 0.2}, (3, 3), marks=thorough),
        pytest.param(
            {}, {}, {"satellite.design_life_years": 4, "satellite.failures_by_age": [0.01]}, (3, 4), marks=thorough
        ),
        pytest.param({"auxiliary": OFFERS}, {}, {}, (3, 3), marks=thorough),
    ],
)
def test_the_optimum_is_the_best_chain_of_generations_solved_alone(both, first, later, longest):
    result = solve(load(SHELL, both | first | {f"next.{key}": value for key, value in later.items()}))
    later = later | ({"satellite.failures_per_year": None} if "satellite.failures_by_age" in later else {})
    alone = cache(lambda is_later, years: cost_alone(both | (later if is_later else {}), years))
    costs = {
        tuple(starts): sum(
            alone(start > 0, years) / (1 + RATE) ** start for start, years in zip(starts, own, strict=True)
        )
        for starts, own in chains(5, longest)
    }
    least, found = min(costs.values()), result.as_dict()
    assert found["metrics"]["lifecycle_musd"] == pytest.approx(least, rel=1e-12)
    assert costs[tuple(each["start_year"] for each in found["generations"])] == least
    assert (found["design"], [year["year"] for year in found["years"]]) == (
        found["generations"][0]["design"],
        [1, 2, 3, 4, 5],
    )
    for at, each in enumerate(found["generations"]):
        for key, step in (("sooner_musd", -1), ("later_musd", 1)):
            moved = [cost - least for starts, cost in costs.items() if starts[at] == each["start_year"] + step]
            assert each[key] == (pytest.approx(min(moved)) if moved else None)


def test_todays_fleet_serves_until_the_next_generations_last_launch():
    deployed = {"lifecycle.deployment_years": 0.5}
    result = solve(load(SHELL, TODAY | deployed))
    new = {key: value for key, value in TODAY.items() if key != "today"} | deployed
    # It lasts 3.5 more years, so 3 whole ones, of which the last overlaps.
    costs = [cost_alone(TODAY, own + 1) + cost_alone(new, 6 - own) / (1 + RATE) ** own for own in (1, 2)]
    assert result.metrics["lifecycle_musd"] == pytest.approx(min(costs), rel=1e-12)
    assert (result.order_now, result.generations[0]["order_year"]) == (result.chain[0].result.order_now, None)


@pytest.mark.parametrize(
    ("metric", "share"),
    [("auxiliary_launches", 0.7), pytest.param("day_one_musd", 0.999, marks=thorough)],
)
def test_a_limit_bounds_the_whole_horizon(metric, share):
    rows = {years: table(shell(lifecycle__years=years)) for years in (2, 3)}
    weight = 1 + RATE if metric.endswith("musd") else 1
    pairs = pd.concat(
        pd.DataFrame(
            {
                "cost": np.add.outer(
                    *(rows[a].lifecycle_musd.values, rows[5 - a].lifecycle_musd.values / (1 + RATE) ** a)
                ).ravel(),
                "taken": np.add.outer(rows[a][metric].values, rows[5 - a][metric].values / weight**a).ravel(),
            }
        )
        for a in (2, 3)
    )
    limit = share * pairs.taken.iloc[pairs.cost.argmin()]
    if not len(within := pairs[pairs.taken <= limit]):
        with pytest.raises(NotOptimal) as failure:
            solve(load(SHELL, {f"limits.{metric}": limit}))
        assert failure.value.result.status == "infeasible"
        assert failure.value.result.unmet[0]["closest"] == pytest.approx(pairs.taken.min())
        return
    metrics = solve(load(SHELL, {f"limits.{metric}": limit})).metrics
    assert pairs.cost.min() < metrics["lifecycle_musd"] == pytest.approx(within.cost.min(), rel=1e-12)
    assert metrics[metric] <= limit


WIDER = {"plane_spares": [1, 2, 3], "r2": [-1, 0, 1], "q2": [1, 2], "ground_spares": [0, 1, 2, 4]}
WIDER = {"search": WIDER | {"last_order_year": [0, 0.5, 1, 2]}, "service.plane_availability": 0.97}


@thorough
def test_under_a_limit_another_start_is_priced_and_a_budget_is_proven_too_low():
    limited = load(SHELL, WIDER | {"limits.satellites_built": 32})
    first, second = (table(load(SHELL, WIDER | {"lifecycle.years": years})) for years in (2, 3))
    costs = np.add.outer(first.lifecycle_musd.values, second.lifecycle_musd.values / (1 + RATE) ** 2)
    sooner = costs[np.add.outer(first.satellites_built.values, second.satellites_built.values) <= 32].min()
    result = solve(limited)
    assert result.metrics["lifecycle_musd"] + result.generations[1]["sooner_musd"] == pytest.approx(sooner)
    with pytest.raises(NotOptimal, match="is infeasible"):
        solve(load(limited, {"limits.lifecycle_musd": result.metrics["lifecycle_musd"] - 0.01}))


@thorough
@pytest.mark.parametrize(("metric", "share"), [("auxiliary_launches", 0.6), ("holding_musd", 0.8)])
def test_a_large_space_adds_only_the_rows_that_a_limit_needs(metric, share, monkeypatch):
    free = solve(load(SHELL, WIDER)).metrics
    limited = load(SHELL, WIDER | {f"limits.{metric}": share * free[metric]})
    whole = solve(limited).metrics
    assert whole["lifecycle_musd"] > free["lifecycle_musd"]
    monkeypatch.setattr("orbitspares.planning.generations.building._LISTED_WHOLE", 0)
    assert solve(limited).metrics == pytest.approx(whole)


@thorough
def test_ranges_may_suit_only_some_lengths_and_a_share_has_no_total():
    problem = build(shell(lifecycle__years=4, search__last_order_year=2))
    assert [each["years"] for each in problem.result(problem.solve()).generations] == [2, 2]
    with pytest.raises(InputError, match="has no total over generations"):
        problem.selected("plane_availability")


@thorough
def test_first_years_that_cannot_be_met_get_help_in_a_chain_too():
    wear = {"satellite": {"failures_by_age": [0.01] * 5 + [0.9]}, "next.satellite.failures_per_year": 0.01}
    changes = {
        "today": {"in_planes": [3, 5, 5], "age_years": 1},
        "lifecycle.years": 7,
        "search.last_order_year": [0, 1],
    }
    with pytest.raises(NotOptimal) as failure:
        solve(load(load(SHELL, TODAY | changes), wear))
    assert failure.value.result.as_dict()["later"]["from_year"] == 2


@thorough
def test_a_change_of_todays_keys_leaves_the_next_generation_alone():
    result = solve(load(load(SHELL, TODAY), {"today.build_weeks": 20}))
    drivers = {each.name: each.extra_musd for each in ranking(result.legs, orbitspares.Workers(1)).drivers}
    dearer = solve(load(result.shell, {"costs.holding_musd_per_year": 0.12})).metrics["lifecycle_musd"]
    assert drivers["costs.holding_musd_per_year"] == pytest.approx(dearer - result.metrics["lifecycle_musd"])
    with pytest.raises(InputError, match="a result of other inputs"):
        forecast(load(result.shell, {"satellite.failures_per_year": 0.5}), result)


def test_a_budget_that_is_too_low_names_the_least():
    with pytest.raises(NotOptimal) as failure:
        solve(shell(limits__lifecycle_musd=60))
    (unmet,) = failure.value.result.unmet
    assert (unmet["key"], unmet["closest"]) == (
        "limits.lifecycle_musd",
        pytest.approx(solve(SHELL).metrics["lifecycle_musd"]),
    )


@thorough
def test_a_service_that_no_length_meets_is_diagnosed():
    with pytest.raises(NotOptimal) as failure:
        solve(shell(service__plane_availability=0.99999))
    assert [item["key"] for item in failure.value.result.unmet] == ["service.plane_availability"]
    assert "Generation 1 has none even for 2 years" in repr(failure.value.result)


@pytest.mark.parametrize("solver", ["glpk", "cbc"])
def test_the_lp_file_shows_the_lengths_and_another_solver_agrees(solver, tmp_path):
    need(shutil.which({"glpk": "glpsol"}.get(solver, solver)), solver)
    least, problem = solve(SHELL).metrics["lifecycle_musd"], build(SHELL)
    assert problem.result(problem.solve(solver)).metrics["lifecycle_musd"] == least
    problem.export(tmp_path / "m.lp")
    text = (tmp_path / "m.lp").read_text()
    assert all(name in text for name in ("generation2_pick_y3to5_", "generation2_start:", "horizon:"))
    if solver == "glpk":
        subprocess.run(["glpsol", "--lp", "m.lp", "-o", "m.txt"], cwd=tmp_path, check=True, capture_output=True)
        assert float((tmp_path / "m.txt").read_text().split("present_value = ")[1].split()[0]) == pytest.approx(least)


@pytest.mark.parametrize(
    "more", [{}, pytest.param({"problem.kind": "valuation", "primary": SHELL["auxiliary"]}, marks=thorough)]
)
def test_a_deployment_keeps_the_plan_and_scales_its_present_value(more):
    force, one = math.log(1 + RATE), {"lifecycle.years": 3} | more
    factor, at_once = (1 - math.exp(-2 * force)) / (2 * force), solve(load(SHELL, one))
    budget = {} if more else {"limits.lifecycle_musd": 1.0001 * factor * at_once.metrics["lifecycle_musd"]}
    spread = solve(load(SHELL, one | budget | {"lifecycle.deployment_years": 2}))
    assert (spread.design, spread.c_auxiliary_musd) == (at_once.design, pytest.approx(at_once.c_auxiliary_musd))
    assert spread.years == [pytest.approx(year) for year in at_once.years]
    for name in ("lifecycle_musd", "spares_musd", "day_one_musd", "holding_musd"):
        assert spread.metrics[name] == pytest.approx(factor * at_once.metrics[name])


@pytest.mark.parametrize(
    ("changes", "launches_musd"),
    [
        ({}, 3 * 2 * 4),  # no thruster: 5 satellites a plane take 2 launches
        (THRUSTER, 5 * 4),
        (THRUSTER | {"lifecycle.share_launches": False}, 3 * 2 * 4),
        ({"auxiliary.launch_musd": None, "auxiliary.per_satellite_musd": 0.5}, 15 * 0.5),
    ],
)
def test_day_one_counts_launches_plane_by_plane_where_they_cannot_be_shared(changes, launches_musd):
    found = evaluate(load(SHELL, changes | {"lifecycle.years": 3}), "plane_spares=1")
    assert found["metrics"]["day_one_musd"] == pytest.approx(15 * 2 + launches_musd)


def test_the_price_of_a_launch_follows_that_of_its_seats():
    seats = shell(auxiliary__launch_musd=None, auxiliary__per_satellite_musd=0.5)
    assert load(seats, {"auxiliary.per_satellite_musd": 2}).auxiliary.launch_musd == 6


@thorough
def test_the_search_of_pools_is_exact_with_a_launch_for_each_orbit():
    pools = {"n_parking": [1, 2, 3], "parked_spares": [1, 2, 3], "h_parking_km": 300, "r1": [-1, 0], "k_r": 0, "k_q": 2}
    changes = {"lifecycle": {"years": 3, "share_launches": False, "deployment_years": 3}, "search": pools}
    changes |= {"constellation": {"altitude_km": 1200, "inclination_deg": 40}}
    changes |= {"primary": SHELL["auxiliary"], "problem.strategy": "indirect", "service.plane_availability": 0.97}
    instance = load(SHELL, THRUSTER | changes)
    rows = table(instance)
    launches = 3 * np.ceil((4 + rows.plane_spares) / 3) + rows.n_parking * np.ceil(rows.parked_spares / 3)
    assert np.ptp(rows.day_one_musd / (2 * rows.satellites_built + 4 * launches)) < 1e-12
    problem = build(instance, max_rows=1)
    assert problem.table.lifecycle_musd.min() == rows.lifecycle_musd.min()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"lifecycle.generations": 1},
            "lifecycle.generations: 1 cannot fill 5 years, each within its design life. Give 2 to 5",
        ),
        ({"next.costs.satelite_musd": 1}, "Did you mean satellite_musd?"),
        ({"next.satellite.weibull_shape": 2}, "weibull_scale_years: missing"),
        ({"next.satellite.design_life_years": 0.5}, "next.satellite.design_life_years: a generation serves whole"),
        ({"service.from_year": 4}, "service.from_year: must lie in the first generation. Give at most 3"),
        ({"lifecycle.share_launches": True}, "no thruster cannot move to another plane"),
        ({"problem.strategy": "indirect"}, "A parked spare needs a thruster"),
        (TODAY | {"today.age_years": 7}, "a satellite that works today is 7.0 years old"),
        (TODAY | {"today.age_years": 5.6}, "overdue by at least 0.6 years"),
    ],
)
def test_bad_input(changes, words):
    with pytest.raises(InputError) as error:
        load(SHELL, changes)
    assert words in str(error.value)


def test_an_order_that_is_overdue_says_by_how_much():
    changes = {"today.age_years": 4.5, "lifecycle.start_date": "2030-01-01", "next.ground.rebuild_weeks": 65}
    result = solve(load(SHELL, TODAY | changes))
    second = result.generations[1]
    # It starts in a year, and takes 65 weeks to build and 13 to launch.
    assert (second["start_date"], second["order_date"], second["overdue_weeks"]) == ("2031-01-01", "2029-07-02", 26)
    assert repr(result).splitlines()[1].startswith("Order generation 2 now: it is overdue by 26 weeks.")
    assert result.order_now[0]["satellites"] == second["metrics"]["satellites_built"]


def test_a_last_generation_that_is_thrown_away_young_gets_a_warning():
    warnings = solve(shell(lifecycle__years=4, search__plane_spares=1)).warnings
    assert "lifecycle.years = 3 does without it, and 5 uses half" in " ".join(warnings)


def test_evaluate_takes_one_generation_with_the_flags_that_solve_prints(cli, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(SHELL | {"format": 1, "next": {"costs": {"satellite_musd": 1}}}))
    assert "add --set lifecycle.years=3" in cli("evaluate", "a.json", "--design=plane_spares=1", status=2)
    flags, design = cli("solve", "a.json").split("Generation 2 alone: ")[1].splitlines()[0].split(". As --design: ")
    found = cli("evaluate", "a.json", *shlex.split(flags), "--design", design, "--json")
    assert found["metrics"] == pytest.approx(cli("solve", "a.json", "--json")["generations"][1]["metrics"])


def test_a_steady_state_with_no_thruster_flies_direct():
    keys = dict.fromkeys(f"satellite.{key}" for key in ("exhaust_velocity_km_s", "mass_flow_mg_s"))
    direct = load("case2", {"problem.strategy": "direct", "search.r2": [0, 1, 2, 3, 4, 5, 6]})
    assert solve(load(direct, keys | {"costs.fuel_musd_per_kg": None})).metrics == solve(direct).metrics


@thorough
@pytest.mark.parametrize(
    "changes", [{}, {"lifecycle.deployment_years": 1.5}, TODAY | {"lifecycle.deployment_years": 0.5}]
)
def test_the_runs_cover_the_horizon_and_the_cash_flow_adds_up(changes, tmp_path):
    instance = load(SHELL, changes)
    proven, flown = solve(instance), simulate(instance, runs=40_000)
    assert [year["year"] for year in flown["years"]] == list(range(1, instance.years + 1))
    assert flown["simulated"]["lifecycle_musd"]["mean"] == pytest.approx(proven.metrics["lifecycle_musd"], rel=0.01)
    for year in flown["years"]:
        assert 1 - year["plane_availability"] == pytest.approx(
            1 - year["equations"]["plane_availability"], rel=0.25, abs=1e-3
        )

    budget = forecast(instance, proven)
    cash, total = pd.DataFrame(budget.attrs["cash_flow"]), budget.attrs["total"]
    paid = cash.filter(like="_musd").sum(axis=1)
    assert (len(budget), paid.sum()) == (instance.years, pytest.approx(total["cost_musd"]["mean"]))
    assert (paid / (1 + RATE) ** cash.paid_at).sum() == pytest.approx(total["present_value_musd"]["mean"])
    assert ((cash.year - cash.paid_at).between(-0.05, 1.05) | (paid == 0)).all()
    for name in ("b.xlsx", "b.html"):
        orbitspares.write_report(budget, tmp_path / name)
    rows = list(openpyxl.load_workbook(tmp_path / "b.xlsx", data_only=True)["Cash flow"].values)
    assert total["present_value_musd"]["mean"] in map(pytest.approx, rows[-1][1:])
    assert "Generation 2 serves" in (tmp_path / "b.html").read_text()


@thorough
def test_recommend_and_verify_keep_the_lengths_and_the_limits():
    instance = shell(limits__auxiliary_launches=1.5, auxiliary=OFFERS)
    proven = solve(instance)
    for result in (recommend(instance, effort=3e7), orbitspares.verify(proven, effort=100_000_000)):
        found = result.as_dict()
        held = found.get("verification", found)
        assert (held["status"], held["simulated"]["auxiliary_launches"]["high"] <= 1.5) == ("verified", True)
        assert [each["years"] for each in found["generations"]] == [each["years"] for each in proven.generations]
        assert "Verified" in repr(result)
    each = [own["metrics"]["lifecycle_musd"] / (1 + RATE) ** own["start_year"] for own in result.generations]
    assert result.metrics["lifecycle_musd"] == pytest.approx(sum(each))


@thorough
def test_a_later_generation_alone_may_need_another_plan():
    proven = solve(shell())
    first, second = proven.chain
    weak = replace(second.result, design=second.result.design | {"plane_spares": 0, "last_order_year": 0.0})
    checked = orbitspares.verify(replace(proven, chain=[first, replace(second, result=weak)]), effort=100_000_000)
    assert [each.result.verification["optimum_holds"] for each in checked.chain] == [True, False]
    assert checked.verification["status"] == "verified"
    assert checked.fallback.generations[1]["design"]["plane_spares"] > 0
    # A second verification keeps nothing of the first.
    again = orbitspares.verify(checked.chain[1].result, effort=1)
    assert (again.verification["status"], again.fallback) == ("not verified", None)


def test_the_totals_from_today_are_not_labelled_as_ordered_now():
    result = solve(load(SHELL, TODAY))
    labels = [row[0] for row in metrics_table(result.instance, result.metrics)[1]]
    assert (len(result.chain), [label for label in labels if "ordered now" in label]) == (2, [])
