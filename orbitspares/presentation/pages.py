"""The HTML templates, and a result or a problem as a notebook shows it."""

from pathlib import Path

import jinja2
import pyomo.environ as pyo

from orbitspares.formulation.models import Formulation
from orbitspares.planning.results import Result
from orbitspares.presentation import outline, verdict, wording


def template(name: str) -> jinja2.Template:
    """Return one of this folder's templates."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return pages.get_template(name, globals={"words": wording, "outline": outline, "verdict": verdict})


def summary(title: str, headline: str, sections: list[outline.Section], *, as_html: bool) -> str:
    """Return a few sections as text or as HTML."""
    if as_html:
        return template("summary.html").render(title=title, headline=headline, parts=sections)
    lines = [title, headline]
    for section in sections:
        rows = [", ".join(filter(None, row)) for row in section.table[1]] if section.table else []
        lines += [*filter(None, [section.title]), *(f"  - {line}" for line in (*rows, *section.lines))]
    return "\n".join(lines)


def result_summary(result: Result, *, as_html: bool) -> str:
    """Return the decision, and what to beware of."""
    sections = outline.decision(result)
    if cautions := verdict.cautions(result):
        sections.append(outline.Section("Warnings", cautions))
    return summary(result.instance.title, " ".join(verdict.lead(result)), sections, as_html=as_html)


def problem_summary(title: str, formulation: Formulation, *, as_html: bool) -> str:
    """Return a model's size, its objective and its constraints."""
    rows, model = sum(len(selection.table) for selection in formulation.selections), formulation.model
    lines = [
        f"Objective: {', '.join(part.name for part in model.component_objects(pyo.Objective, active=True))}",
        f"Constraints: {', '.join(part.name for part in model.component_objects(pyo.Constraint, active=True))}",
        "Edit `.model`, look at `.table`, and then `.solve()` or `.export(path)`.",
    ]
    headline = f"A selection MIP over {wording.counted(rows, 'design')}."
    return summary(title, headline, [outline.Section("", lines)], as_html=as_html)
