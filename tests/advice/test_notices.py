"""Warnings are sorted out by their codes, whatever their words."""

import copy
import pickle
import re

from support import ROOT

from orbitspares import Result, load, solve
from orbitspares.advice.notices import VERIFY, WEIGHTS, Notice, said_once, with_advice_once


def test_the_advice_to_simulate_is_given_once():
    first, second = Notice("few_planes", "A.", to_verify="."), Notice("drag", "B.", to_verify=".")
    assert with_advice_once([first, first]) == [f"A. {VERIFY}."]
    assert with_advice_once([first, second], "Run it") == ["A.", "B.", "Run it."]
    assert with_advice_once([first, Notice("drag", "C.", to_verify=", twice.")], "Run it") == [
        "A.",
        "C. Run it, twice.",
    ]


def test_warnings_of_one_code_and_subject_are_one_whatever_they_say():
    by_place = {
        "x": [Notice("drag", "Low."), Notice("range_edge", "Edge.", "r1")],
        "y": [Notice("drag", "Other words."), Notice("range_edge", "Edge.", "q1")],
    }
    assert said_once(by_place) == ["x (and likewise y): Low.", "x: Edge.", "y: Edge."]


def test_a_warning_is_text_to_a_user_and_keeps_its_code_in_a_copy():
    result = solve(load("case2", {"constellation.pattern": "star"}))
    for other in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert [(each, each.code) for each in other.warnings] == [(each, each.code) for each in result.warnings]
    assert {type(text) for text in result.as_dict()["warnings"]} == {str}
    assert "Mine." in repr(Result(result.instance, "infeasible", warnings=["Mine."]))


def test_the_docs_give_each_code_with_its_weight():
    page = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8").partition("## Warnings")[2]
    rows = re.findall(r"^\| (`.+?`) \| (\w+) \|", page, flags=re.MULTILINE)
    listed = {code: weight for codes, weight in rows for code in re.findall(r"`(\w+)`", codes)}
    assert listed == {code: weight.name.lower() for code, weight in WEIGHTS.items()}
