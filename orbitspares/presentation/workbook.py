"""A forecast as a workbook: its cash flow with live formulas, its plan and its inputs."""

import io
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from orbitspares.instances.files import atomic
from orbitspares.instances.schema import Instance, vocabulary_of
from orbitspares.planning.results import RESULT_FORMAT, Json
from orbitspares.presentation import narrator, outline
from orbitspares.presentation.forecast import day_one_line
from orbitspares.presentation.lifecycle.timeline import timeline_table
from orbitspares.studies.forecast import legs_of

_KINDS = {
    "manufacturing_musd": "Manufacturing",
    "launch_musd": "Launches",
    "maneuvering_musd": "Maneuvering",
    "holding_musd": "Holding",
    "replacement_musd": "Planned replacement",
}
_ON_SATELLITES = (
    "Means of the runs, with lost launches. A satellite counts as built when it is paid for. Year 0 is day one."
)
_ON_CAPITAL = (
    "costs.holding_musd_per_year should hold the cost of the capital in a spare. If it does, a discount rate above 0 "
    "counts that cost twice."
)
_HEADER_ROW = 4  # from 0
# What users typed is never taken for a formula, a number or a link.
_OPTIONS = {"strings_to_formulas": False, "strings_to_numbers": False, "strings_to_urls": False, "in_memory": True}


def write_workbook(instance: Instance, facts: Json, inputs: dict[str, Any], path: Path) -> None:
    """Write the sheets. Each formula has its value stored too, for readers that do not calculate."""
    # XlsxWriter would turn a full disk into an error of its own, and leave its archive open.
    with xlsxwriter.Workbook(content := io.BytesIO(), _OPTIONS) as book:
        book.set_custom_property("orbitspares format", RESULT_FORMAT)
        _cash_flow(book, instance, facts)
        variables = vocabulary_of(instance).variables
        legs = legs_of(facts)
        words = (
            outline.policy(instance, facts["design"], legs).lines
            if legs
            else narrator.policy(instance, facts["design"])
        )
        plan: list[list[Any]] = [[line] for line in (*words, day_one_line(facts["day_one"]))]
        for number, design in enumerate([leg.design for leg in legs] or [facts["design"]], 1):
            plan += [[], [f"Generation {number}" if legs else "Variable", "Value", "Meaning"]]
            plan += [[name, value, variables[name].meaning] for name, value in design.items() if value is not None]
        plan += [[], *([f"Warning: {notice}"] for notice in facts["warnings"])]
        _listing(book, "Plan", [[instance.title], *plan])
        settings = {name: facts[name] for name in ("runs", "seed", "rule")}
        _listing(book, "Inputs", [["Key", "Value"], *map(list, (inputs | settings).items())])
        if "timeline" in facts:
            (headings, rows), key = timeline_table(facts["timeline"], is_whole=True)
            _listing(book, "Timeline", [headings, *rows, [], *([line] for line in key)], (12, 70, 10, 22))
            counts = [
                [year["year"], year["satellites_built"], year["satellites_launched"]] for year in facts["cash_flow"]
            ]
            _listing(book, "Satellites", [["Year", "Built", "Launched"], *counts, [], [_ON_SATELLITES]], (8, 12, 12))
    with atomic(path) as scratch:
        scratch.write_bytes(content.getvalue())


def _cash_flow(book: Any, instance: Instance, facts: Json) -> None:
    sheet, by_year, rate = book.add_worksheet("Cash flow"), facts["cash_flow"], instance.lifecycle.discount_rate
    kinds = [kind for kind in _KINDS if kind in by_year[0]]
    bold, money, total = (book.add_format(each) for each in _formats())
    sheet.write_string(0, 0, instance.title, bold)
    sheet.write_row(1, 0, ["Discount rate", rate])
    start = "Year 0 is the ground spares ordered now." if instance.is_from_today else "Year 0 is day one."
    start = "The deployment is spread over its years." if instance.deployment else start
    sheet.write_string(2, 0, f"M$, each the mean of {facts['runs']:,} runs. {start}")
    if not instance.is_life_cycle:
        sheet.write_string(3, 0, _ON_CAPITAL)
    headings = ["Year", *map(_KINDS.get, kinds), "Total", "Paid after (years)", "Present value"]
    sheet.write_row(_HEADER_ROW, 0, headings, bold)
    sheet.set_column(0, len(headings), 19)
    sheet.freeze_panes(_HEADER_ROW + 1, 1)

    last_kind, totals, times = (xl_col_to_name(len(kinds) + step) for step in range(3))
    values = []
    for row, year in enumerate(by_year, _HEADER_ROW + 1):
        costs, line = [year[kind] for kind in kinds], row + 1
        present = sum(costs) / (1 + rate) ** year["paid_at"]
        sheet.write_number(row, 0, year["year"])
        sheet.write_row(row, 1, costs, money)
        sheet.write_formula(row, len(kinds) + 1, f"=SUM(B{line}:{last_kind}{line})", money, sum(costs))
        sheet.write_number(row, len(kinds) + 2, year["paid_at"], money)
        sheet.write_formula(row, len(kinds) + 3, f"={totals}{line}/(1+$B$2)^{times}{line}", money, present)
        values.append([*costs, sum(costs), None, present])
    end = _HEADER_ROW + 1 + len(by_year)
    sheet.write_string(end, 0, "Total", bold)
    for column, own in enumerate(zip(*values, strict=True), 1):
        if own[0] is not None:
            name = xl_col_to_name(column)
            sheet.write_formula(end, column, f"=SUM({name}{_HEADER_ROW + 2}:{name}{end})", total, sum(own))


def _formats() -> list[dict[str, Any]]:
    money = {"num_format": "#,##0.00"}
    return [{"bold": True}, money, money | {"bold": True, "top": 1}]


def _listing(book: Any, name: str, rows: list[list[Any]], widths: tuple[int, ...] = (36, 16)) -> None:
    sheet = book.add_worksheet(name)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, int | float):
                sheet.write(row, column, cell)
            else:
                sheet.write_string(row, column, str(cell), book.add_format({"bold": row == 0}))
