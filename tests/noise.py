"""Which figures of a recorded document came from a simulation, and how far another release's may lie from them.

A seed gives one result within a release, but not across releases. `with_noise` returns the record with a range in place
of each simulated figure. Keys, words and the equations' figures stay as they are.
"""

import math

import pytest

# In half-widths of the 95% interval of a difference: about 6 standard errors, as thousands of figures are compared.
WIDTHS = 3
# A search is local, so seeds end at different designs. These are shares of the cost of the spares: for the choice of
# `recommend`, and for what a short search finds. Those of `solve --verify` have differed by 4% within a release.
LONG_SEARCH, SHORT_SEARCH = 0.02, 0.08
# The size of a confirmation or of a search is the program's choice.
SIZES = {"runs", "years", "designs_tried", "ruled_out_by_runs", "not_looked_at", "rows_in_model"}
DIFFERENCES = {"extra_cost_musd", "saving_musd", "caution_musd"}


class AnyFigure:
    """Equal to any number. With `may_be_null`, also to the null of a variable that a design does not use."""

    def __init__(self, may_be_null=False):
        self.may_be_null = may_be_null

    def __eq__(self, other):
        return type(other) in (int, float) or (self.may_be_null and other is None)


def near(value, tolerance):
    return pytest.approx(value, abs=tolerance + 1e-8 * abs(value) + 1e-10)


def with_noise(command, old, new):
    """Return what the JSON of `command` must be. `new` is read only for its designs and the width of its intervals."""
    name, *words = command.split()
    if name == "simulate":
        return simulation(old, new)
    if name == "forecast":
        return forecast(old)
    if name == "recommend":
        return recommendation(old, new)
    if "--verify" in words:
        return old | {"verification": verification(old["verification"], part(new, "verification"))}
    return old


def part(document, key):
    """Return a section, or an empty one. That it is missing is for the comparison to report."""
    return document.get(key) or {}


def half_width(estimate):
    return (estimate["high"] - estimate["low"]) / 2


def tolerance(old, new):
    """Return how far two means may lie apart. A new interval that is far too wide excuses nothing."""
    recorded, found = half_width(old), half_width(old | new)
    return WIDTHS * math.hypot(recorded, min(found, 3 * recorded) if recorded else found)


def estimates(old, new):
    expected = dict(old)
    for name, estimate in old.items():
        if estimate:
            allowed = tolerance(estimate, part(new, name))
            # The ends of an interval carry the noise of its width as well.
            expected[name] = {
                key: near(value, allowed * (1 if key == "mean" else 2)) for key, value in estimate.items()
            }
    return expected


def copied_means(figures, recorded, expected):
    """Return figures, of which those that repeat a simulated mean get its range. The others are the equations'."""
    return figures | {
        name: expected[name]["mean"]
        for name, value in figures.items()
        if recorded.get(name) and recorded[name]["mean"] == value
    }


def simulation(old, new, runs=None):
    """Return the record of one design's runs, or of one year of them."""
    runs, expected = runs or old.get("runs"), dict(old)
    for key in old.keys() & {"simulated", "outages"}:
        expected[key] = old[key] and estimates(old[key], part(new, key))
    if seen := old.get("simulated"):
        expected = copied_means(expected, seen, expected["simulated"])
        if "metrics" in old:
            expected["metrics"] = copied_means(old["metrics"], seen, expected["simulated"])
    for key in ("years", "by_year"):
        if isinstance(old.get(key), list) and isinstance(new.get(key), list) and len(old[key]) == len(new[key]):
            expected[key] = [simulation(*pair) for pair in zip(old[key], new[key], strict=True)]
    if "yearly_cost_musd" in old:
        years = len(old["years"]) if isinstance(old["years"], list) else old["years"]
        expected["yearly_cost_musd"] = percentiles(old["yearly_cost_musd"], runs * years)
    if "present_value_musd" in old:
        expected["present_value_musd"] = percentiles(old["present_value_musd"], runs)
    if old.get("ground_runs_out") is not None:
        expected["ground_runs_out"] = chance(old["ground_runs_out"], runs)
    return expected


def mean_noise(span, runs):
    """Return how far two means may lie apart, where 90% of the runs lie within `span`: 3.29 standard deviations."""
    return WIDTHS * math.sqrt(2) * 1.96 * span / 3.29 / math.sqrt(runs)


def percentile_noise(span, runs):
    """A 5th percentile has 2.1 times the error of a mean. However many the runs, it can jump by a launch's price."""
    return max(2.1 * mean_noise(span, runs), 0.75 * span)


def percentiles(old, runs):
    return {key: near(value, percentile_noise(old["p95"] - old["p5"], runs)) for key, value in old.items()}


def chance(share, runs):
    """The last term is for a share of 0 or 1, which shows no spread."""
    return near(share, WIDTHS * 1.96 * math.sqrt(2 * share * (1 - share) / runs) + WIDTHS / runs)


def shape(old):
    """Return a record's keys, types and words, with no figures."""
    if isinstance(old, dict):
        expected = {key: value if key in ("format", "seed", "year") else shape(value) for key, value in old.items()}
        return expected | {key: AnyFigure(may_be_null=True) for key in old.keys() & {"ground_runs_out"}}
    if isinstance(old, list):
        return list(map(shape, old))
    return AnyFigure() if type(old) in (int, float) else old


def any_size(old):
    return {key: AnyFigure() for key in old.keys() & SIZES if type(old[key]) is int}


def spares_cost(metrics):
    return metrics.get("spares_musd", metrics.get("tessac_musd"))


def by_its_cost(old, share):
    """Return the record of a searched design, for which any other will do that costs as much."""
    expected, allowed = shape(old), share * spares_cost(old["metrics"])
    costs = old["metrics"].keys() & {"tessac_musd", "lifecycle_musd", "spares_musd"}
    expected["metrics"] |= {name: near(old["metrics"][name], allowed) for name in costs}
    if "design" in old:
        expected["design"] = dict.fromkeys(old["design"], AnyFigure(may_be_null=True))
    return expected | {key: near(old[key], allowed) for key in old.keys() & DIFFERENCES}


def searched(old, new, runs, slack):
    """Return the record of a confirmed design: every figure if the search chose the same one, and else its cost."""
    cost = "spares_musd" if "spares_musd" in old["simulated"] else "tessac_musd"
    allowed = tolerance(old["simulated"][cost], part(part(new, "simulated"), cost))
    if old["design"] != new.get("design"):
        return by_its_cost(old, slack + allowed / old["simulated"][cost]["mean"])
    extra = {"extra_cost_musd": near(old["extra_cost_musd"], allowed)} if old.get("extra_cost_musd") else {}
    return simulation(old, new, runs) | any_size(old) | extra


def verification(old, new):
    optimum = simulation(old["optimum"], part(new, "optimum")) | any_size(old["optimum"])
    if old["optimum_holds"] or old["status"] != "verified":
        return simulation(old, new) | any_size(old) | {"optimum": optimum}
    return searched(old, new, old["runs"], SHORT_SEARCH) | {"optimum": optimum}


def recommendation(old, new):
    proof = old["proof"] | any_size(old["proof"])
    if not old["design"]:
        return old | {"proof": proof}
    expected = searched(old, new, old["simulation"]["runs"], LONG_SEARCH) | {"proof": proof}
    if old["design"] == new.get("design"):
        expected["simulation"] = simulation(old["simulation"], part(new, "simulation")) | any_size(old["simulation"])
    cost = spares_cost(old["metrics"])
    if optimum := old.get("optimum"):
        expected["optimum"] = simulation(optimum, part(new, "optimum")) | any_size(optimum)
        expected["optimum"]["saving_musd"] = near(optimum["saving_musd"], 2 * LONG_SEARCH * cost)
    if "caution_musd" in old:
        expected["caution_musd"] = near(old["caution_musd"], SHORT_SEARCH * cost)
    if rates := old.get("estimated_rate"):
        cases = [case | {"metrics": by_its_cost(case, SHORT_SEARCH)["metrics"]} for case in rates["cases"]]
        expected["estimated_rate"] = rates | {"cases": cases}
    for key in old.keys() & {"offers", "kinds"}:
        expected[key] = [by_its_cost(other, SHORT_SEARCH) if other.get("metrics") else other for other in old[key]]
    return expected


def span_of(spread):
    return max(spread["high"], spread["mean"]) - min(spread["low"], spread["mean"])


def spreads(old, spans, runs, slots):
    """Return the record of a forecast's means and percentiles. A span misses rare events, so a few are allowed for."""
    expected = dict(old)
    for name, span in spans.items():
        event = 1 / slots if name == "slot_availability" else 1
        rare = WIDTHS * event / runs
        # The percentile of a count moves in whole steps, and that of an availability lies in a long, thin tail.
        step = rare + span if name == "slot_availability" else 1
        expected[name] = {
            key: near(value, mean_noise(span, runs) + rare if key == "mean" else percentile_noise(span, runs) + step)
            for key, value in old[name].items()
        }
    return expected


def forecast(old):
    runs, slots = old["runs"], old["day_one"]["satellites"] - old["day_one"]["spares"]
    # One year of a few runs can be quiet by chance, so each figure takes the widest span of any year.
    names = [name for name, value in old["years"][0].items() if isinstance(value, dict) and "mean" in value]
    spans = {name: max(span_of(year[name]) for year in old["years"]) for name in names}
    years = [spreads(year, spans, runs, slots) for year in old["years"]]
    for year in years:
        if "at_least" in year:
            year["at_least"] = chance(year["at_least"], runs)
        if "simulated" in year:
            year["simulated"] = shape(year["simulated"])  # its means are those of `service`
        if "service" in year:
            trials = runs * old["instance"]["constellation"]["planes"]
            year["service"] = {name: chance(share, trials) for name, share in year["service"].items()}
    total = spreads(old["total"], {name: span_of(each) for name, each in old["total"].items()}, runs, slots)
    expected = old | {"years": years, "total": total}
    if "cash_flow" in old:
        day_one, *later = old["cash_flow"]
        expected["cash_flow"] = [day_one, *(payments(year, spans["cost_musd"], runs) for year in later)]
    return expected


def payments(old, span, runs):
    costs = {name: near(value, mean_noise(span, runs)) for name, value in old.items() if name.endswith("_musd")}
    # Payments fall anywhere in the year, but the large ones in only some of the runs.
    return old | costs | {"paid_at": near(old["paid_at"], mean_noise(1, runs / 4))}
