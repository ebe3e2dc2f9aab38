"""The advice in an error or a diagnosis can be followed, and leads where it says."""

import re

import pytest
from support import CASE2, life_cycle, outcome

from orbitspares import InputError, load, solve
from orbitspares.instances.reader import load_for

SECOND = "\nlaunch_musd = 60\ncapacity = 30\nprocessing_weeks = 20\nmean_wait_weeks = 8\n"
YAML = "format: 1\nconstellation:\n  planes: 3  # as in n = 3\n"


def saved(folder, text, name="mine.toml"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize("role", ["primary", "auxiliary"])
@pytest.mark.parametrize(("first", "second"), [("[{}]", "[[{}]]"), ("[[{}]]", "[{}]"), ("[{}]", "[{}]  # another")])
def test_a_second_launcher_is_told_to_join_a_list(role, first, second, tmp_path):
    def with_headers(first, second):
        return saved(tmp_path, f"{CASE2.replace(f'[{role}]', first.format(role))}\n{second.format(role)}{SECOND}")

    with pytest.raises(InputError, match=rf"mine.toml: lines \d+ and \d+ .* write \[\[{role}\]\] for both, and give"):
        load(with_headers(first, second))
    assert len(load(with_headers('[[{}]]\nname = "A"', '[[{}]]\nname = "B"')).pairs) == 2


@pytest.mark.parametrize(
    ("name", "text", "advice"),
    [
        ("mine.yaml", YAML, "YAML, which is not read"),
        ("mine.YML", "---\nformat: 1\n", "YAML, which is not read"),
        ("mine.toml", YAML, "YAML, which is not read"),
        ("mine.toml", "format = 1\n[constellation]\nplanes: 3\n", "Write = between a key and its value"),
        ("mine.yaml", "format = 1\n[costs]\n[costs]\n", "Give each key and section once"),
    ],
)
def test_yaml_is_named_and_a_slip_in_toml_is_not_taken_for_it(name, text, advice, tmp_path):
    with pytest.raises(InputError, match=advice):
        load(saved(tmp_path, text, name))


def test_a_file_that_was_copied_with_its_markdown_fence_is_read(tmp_path):
    assert load(saved(tmp_path, f"```toml\n{CASE2}```\n")).model_dump() == load("case2").model_dump()


@pytest.mark.parametrize(
    ("changes", "use"),
    [
        ({"limits.spares_in_orbit": 50}, load),
        ({}, lambda instance: load_for(instance, "a fleet")),
        ({"satellite.failures_per_year": 9}, solve),
    ],
)
def test_the_way_out_of_a_life_cycle_keeps_every_strategy(changes, use):
    with pytest.raises(InputError, match=r"remove \[lifecycle\]") as refusal:
        use(life_cycle("oneweb", changes))
    advice = str(refusal.value).partition("remove [")[2]
    removed = dict.fromkeys(re.findall(r"(\w+)\]", advice))
    steady = load("oneweb-lifecycle", changes | removed | dict(re.findall(r'([\w.]+) = "(\w+)"', advice)))
    assert (steady.is_life_cycle, steady.is_extended, steady.strategy) == (False, True, "any")


@pytest.mark.parametrize("model", ["paper", "extended"])
def test_a_service_that_no_design_gives_at_all_is_not_to_be_relaxed_to_0(model):
    changes = {"problem": {"strategy": "direct", "model": model}, "search.r2": -2, "search.q2": 1}
    (unmet,) = outcome(load("case2", changes)).unmet
    assert "the best is 0. No value of service.plane_fill_rate would do. Widen [search]" in unmet["message"]
