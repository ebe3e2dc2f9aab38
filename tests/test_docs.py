"""The docs' examples run, and their tables match the code."""

import doctest
import importlib.util
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from support import ROOT, need

import orbitspares
from orbitspares.instances.faults import known_keys
from orbitspares.instances.lifecycle import LIFECYCLE
from orbitspares.instances.schema import Instance
from orbitspares.instances.steady import DESIGN, METRICS
from orbitspares.solvers.catalogue import CATALOGUE

PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]}

SLOW_PAGES = ("first-plan", "study", "new-shell", "today", "generations", "paper")


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), flags=re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")])
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page, page, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.thorough] * (page in SLOW_PAGES))
        for page in PAGES
        if blocks(page, "console")
    ],
)
def test_command_examples(page, cli, tmp_path):
    """Each line shown under a command is in its output."""
    if page in ("first-plan", "today"):
        shutil.copy(ROOT / "docs/how-to/fleet.csv", tmp_path)
        (tmp_path / "mine.toml").write_text(blocks(page, "toml")[0])
    for example in "".join(blocks(page, "console")).split("$ orbitspares ")[1:]:
        command, *shown = example.splitlines()
        status = 3 if shown and shown[0].startswith("Infeasible") else 0
        output = " ".join(cli(*shlex.split(command), status=status).split())
        assert [line for line in shown if line != "..." and " ".join(line.split()) not in output] == []
    for excerpt in blocks(page, "lp"):
        written = (tmp_path / "small.lp").read_text()
        assert shortened(excerpt) in shortened(written)


HEADLINES = re.findall(r"^\| .+ \| ([\d.]+) \| `(.+)` \|$", text("README"), flags=re.MULTILINE)


@pytest.mark.parametrize(
    ("cost", "command"),
    [pytest.param(*row, marks=[] if "evaluate" in row[1] else [pytest.mark.thorough]) for row in HEADLINES],
)
def test_each_headline_figure_comes_from_its_command(cost, command, cli):
    found = cli(*shlex.split(command), "--set", "problem.stock_formula=unbiased", "--json")
    assert (len(HEADLINES), f"{found['metrics']['tessac_musd']:.1f}") == (5, cost)


def shortened(lp):
    return re.sub(r"(\.\d{8})\d+", r"\1", " ".join(lp.split()))


def test_docstring_examples():
    names = {module.name for module in pkgutil.walk_packages(orbitspares.__path__, "orbitspares.")}
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in sorted(names)]
    assert (sum(each.failed for each in outcomes), sum(each.attempted for each in outcomes) > 20) == (0, True)


def _as_listed(key):
    return re.sub(r"^(next\.\w+)\..*", r"\1.<key>", re.sub(r"limits\..*", "limits.<metric>", key))


def test_the_instance_page_lists_every_key_with_its_default():
    rows = [
        line.split("|")[1:4]
        for line in text("instances").split("## Keys")[1].split("\n## ")[0].splitlines()
        if line.startswith("| `")
    ]
    defaults = {key: default.strip(' `"') for keys, _, default in rows for key in re.findall("`(.+?)`", keys)}
    assert set(defaults) == {_as_listed(key) for key in known_keys()} | {"fleet.shells"}
    for key, default in defaults.items():
        section, _, name = key.partition(".")
        if section in ("problem", "constellation", "satellite", "costs", "valuation") and name != "code":
            field = Instance.model_fields[section].annotation.model_fields[name]
            if field.is_required() and name != "fuel_musd_per_kg":  # the reader fills that one in
                assert default == "required", key
            elif not field.is_required() and field.default is not None:
                assert default == str(field.default).lower().removesuffix(".0"), key


SOLVER_WORDS = [word for name, row in CATALOGUE.items() for word in (name, *row.zero_gap, row.time_option)]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("results", [*DESIGN, *METRICS]),
        ("results", list(LIFECYCLE.columns)),
        ("constraint-or-solver", SOLVER_WORDS),
    ],
    ids=["steady", "lifecycle", "solvers"],
)
def test_a_page_names_all_that_the_code_has(page, names):
    assert [name for name in names if not re.search(rf"[`=]{name}\b", text(page))] == []


@pytest.mark.parametrize(
    ("source", "changes", "least"),
    [("case3", {"service.system_fill_rate": 0.1}, 10), pytest.param("cubesats", {}, 4, marks=pytest.mark.thorough)],
)
def test_the_formulation_page_names_every_constraint(source, changes, least):
    model = orbitspares.build(orbitspares.load(source, changes), max_rows=2).model
    parts = [part for part in model.component_objects() if part.ctype.__name__ in ("Constraint", "Objective")]
    names = {part.local_name for part in parts}
    assert len(names) >= least
    assert [name for name in names if not re.search(rf"^\| [^|]*[`.]{name}`", text("formulation"), re.MULTILINE)] == []


def test_every_public_name_exists():
    assert all(callable(getattr(orbitspares, name)) for name in orbitspares.__all__)


@pytest.mark.parametrize("page", PAGES)
def test_the_source_files_that_a_page_names_exist(page):
    paths = re.findall(r"`((?:instances|precompute|formulation|solvers|orbitspares|tests)/[\w/.-]*)`", text(page))
    assert [path for path in paths if "NAME" not in path and not (ROOT / path).exists()] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_index_links_every_page_and_no_two_share_a_name():
    paths = [path.relative_to(ROOT / "docs").as_posix() for path in (ROOT / "docs").rglob("*.md")]
    assert len(PAGES) == len(paths) + 1
    assert [path for path in paths if f"]({path})" not in text("index")] == ["index.md"]


@pytest.mark.thorough
def test_the_site_shows_every_public_name(tmp_path):
    need(importlib.util.find_spec("mkdocstrings"), "mkdocstrings")
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "--strict", "-d", tmp_path], cwd=ROOT, check=True)
    page = (tmp_path / "reference/python.html").read_text(encoding="utf-8")
    assert [name for name in orbitspares.__all__ if f'id="orbitspares.{name}"' not in page] == []
