"""`reproduce`: the paper's result tables beside our values for its designs, and beside the proven optima."""

import tomllib
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from orbitspares.instances.design import spelt
from orbitspares.instances.reader import changed, load_shell
from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import SHARES
from orbitspares.instances.vocabulary import PRICE
from orbitspares.planning.designs import evaluate
from orbitspares.planning.results import Json, Result, optimal
from orbitspares.planning.shell import answer
from orbitspares.precompute.pricebook import PriceBook
from orbitspares.precompute.workers import Workers
from orbitspares.studies.sweep import sweep
from orbitspares.studies.tables import flat

_CAUSES = {
    "fill_rate_parking": "The paper likely cuts off the tail of the launch wait; we integrate all of it.",
    "spares_in_orbit": "It follows from the two stocks.",
}


def reproduce(*, workers: Workers | None = None) -> pd.DataFrame:
    """Return a row for each entry of the paper's result tables: `published`, `ours` for that design, and `optimum`.

    `attrs["tables"]` holds the same by table, with a line on each difference.
    """
    book = PriceBook(workers or Workers())
    published = tomllib.loads(Path(__file__).with_name("published.toml").read_text(encoding="utf-8"))["table"]
    tables = [_reproduced(entry, book) for entry in published]
    result = pd.DataFrame({"table": table["title"]} | row for table in tables for row in table["rows"])
    result.attrs = {"tables": tables}
    return result


def _reproduced(entry: Json, book: PriceBook) -> Json:
    instance = changed(load_shell(entry["instance"], "solve"), entry.get("set", {}))
    printed = entry["values"]
    at_their_price = changed(instance, {"auxiliary.launch_musd": printed[PRICE]} if PRICE in printed else {})
    theirs = evaluate(at_their_price, entry["design"])
    ours = theirs["design"] | theirs["metrics"] | {PRICE: at_their_price.auxiliary.launch_musd}
    optimum = optimal(answer(instance, book))
    best = flat(optimum)
    given = entry["design"] | {name: float(text) for name, text in printed.items()}
    rows = [
        {"quantity": name, "published": given.get(name), "ours": ours[name], "optimum": best[name]}
        for name in {**given, "tessac_musd": None}
    ]
    notes = [*_on_values(instance, printed, ours), *_on_design(entry, theirs, optimum, book)]
    return {"title": entry["title"], "rows": rows, "notes": notes}


def _on_values(instance: Instance, printed: dict[str, str], ours: Json) -> Iterator[str]:
    """Yield a line for each of our values that does not round to the printed one."""
    for name, text in printed.items():
        gap = float(text) - ours[name]
        if abs(gap) <= 0.5 * 10 ** -len(text.partition(".")[2]):
            continue
        cause = _CAUSES.get(name, "The cause is not known.")
        if name == "tessac_musd":
            spares = gap / instance.costs.holding_musd_per_year
            cause = f"That is the holding cost of {abs(spares):.1f} spares."
            if "stock_plane" in printed:
                extra = (float(printed["stock_plane"]) - ours["stock_plane"]) * instance.constellation.planes
                cause += f" The printed plane stock accounts for {extra:.1f}."
        size = f"{abs(gap) * 100:.2f} points" if name in SHARES else f"{abs(gap):.2f}"
        yield f"{name}: the printed value is {size} {'above' if gap > 0 else 'below'} ours. {cause}"


def _on_design(entry: Json, theirs: Json, optimum: Result, book: PriceBook) -> Iterator[str]:
    for name, detail in theirs["violation_details"].items():
        yield f"The published design breaks {name}: {detail}."
    saving = theirs["metrics"]["tessac_musd"] - (optimum.metrics or {})["tessac_musd"]
    if "budget_musd" in entry:
        orbits = {f"search.{name}": entry["design"][name] for name in ("n_parking", "h_parking_km")}
        same = optimal(answer(changed(optimum.shell, orbits | {"valuation.budget_musd": entry["budget_musd"]}), book))
        yield (
            f"The optimum stands on our own reference, a budget of {optimum.shell.valuation.budget_musd:.1f} and its "
            f"orbits. On the paper's {entry['budget_musd']} and orbits, the proven price is "
            f"{same.c_auxiliary_musd:.3f}{_capped(same)}, with {spelt(same.design or {})}."
        )
        if _capped(optimum):
            yield "The optimum's price is the cap, and its design is the cheapest at that price."
    elif saving > 0:
        yield f"The optimum meets every constraint and costs {saving:.1f} M$ a year less."
    else:
        yield f"The optimum costs {-saving:.1f} M$ a year more, since it must meet every constraint."
    if switch := entry.get("switch"):
        found = sweep(entry["instance"], {switch["key"]: switch["values"]}, workers=book.workers).attrs["switches"]
        values = ", ".join(f"{each['value']:.6f}" for each in found)
        yield f"The paper's design changes {switch['published']}. The optimum changes at {values}."


def _capped(result: Result) -> str:
    return " (the cap)" if result.c_auxiliary_musd == result.shell.valuation.max_price_musd else ""
