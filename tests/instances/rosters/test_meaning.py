"""Whether a satellite has ended, and whether two rows are one satellite, is never guessed."""

import pytest

from orbitspares import InputError
from orbitspares.instances.rosters.roster import read_roster


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (tmp_path / "r.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_roster(tmp_path / "r.csv", as_of="2025-01-01", **options)

    return read


WORKS = [
    *("Operational", "In-orbit spare", "ACTIVE.", "Active[1]", "Operational (slot A3)", "Partially operational"),
    *("Operational (one clock failed)", "Active, 2 reaction wheels failed", "Operational with one gyro lost"),
]
ENDED = [
    "Failed",
    "Non-operational",
    "De-orbited 2021",
    "Dead in orbit",
    "Retired (out of fuel)",
    "Failed due to battery",
]
UNCLEAR = [
    *("Partial failure", "Not failed", "To be retired", "Failed?", "Failed, recovered", "Retired, now a spare"),
    *("Active (payload failed)", "Active (all clocks failed)", "In orbit (dead)", "Operational (until 2021)"),
    *("Operational / failed", "Failsafe", "ausgefallen", "F", "0", "yes", "?"),
]


@pytest.mark.parametrize("column", ["status", "reason"])
@pytest.mark.parametrize("cell", [*WORKS, *ENDED])
def test_a_phrase_counts_as_a_whole(cell, column, read):
    found = read(f"launched,{column}", f'2020-01-01,"{cell}"', needs_ends=False)
    assert found.has_ended.tolist() == [cell in ENDED]


@pytest.mark.parametrize("needs_ends", [False, True])
@pytest.mark.parametrize("cell", UNCLEAR)
def test_a_cell_that_may_mean_either_is_refused_unless_a_date_decides(cell, needs_ends, read):
    with pytest.raises(InputError, match=r"r.csv: row 3: status is .* whether it has ended.*--column status="):
        read("launched,ended,status", f'2020-01-01,2021-01-01,"{cell}"', f'2020-01-01,,"{cell}"', needs_ends=needs_ends)


def test_a_status_and_a_reason_must_agree(read):
    assert read("launched,status,reason", "2020-01-01,failed,battery", needs_ends=False).has_ended.all()
    with pytest.raises(InputError, match="row 2: status is 'active', but reason is 'failed'"):
        read("launched,status,reason", "2020-01-01,active,failed", needs_ends=False)


def test_an_end_overrules_a_status_with_a_warning(read):
    found = read("launched,ended,status", "2020-01-01,2021-01-01,active", "2020-01-01,2021-01-01,Retired")
    assert (found.has_ended.tolist(), found.is_retired.tolist()) == ([True, True], [False, True])
    assert found.notes == ["These have an end, which counts, though their status says that they work: row 2."]


def test_a_retirement_for_a_failure_is_refused(read):
    with pytest.raises(InputError, match="row 2: 'retired after a failure' may mean a retirement or a failure"):
        read("launched,ended,reason", "2020-01-01,2021-01-01,Retired after a failure")


def test_a_status_under_another_header(read):
    lines = "launched,ended,Operational status", "2020-01-01,,Failed"
    with pytest.raises(InputError, match="row 2: ended: has no date, but status is 'failed'"):
        read(*lines)
    assert read(*lines, needs_ends=False).has_ended.all()
    assert not read(*lines, columns="status=").has_ended.any()


@pytest.mark.parametrize(
    ("header", "works", "ended", "role"),
    [
        ("Zustand", "ok", "Failed", "status"),
        ("Active?", "yes", "no", "status"),
        ("is_dead", "0", "1", "status"),
        ("OPS_STATUS_CODE", "+", "-", "status"),
        ("Failure date", "", "2021-01-01", "ended"),
        ("Retired on", "-", "24/3/21", "ended"),
    ],
)
def test_a_column_that_tells_of_an_end_is_never_ignored(header, works, ended, role, read):
    lines = f"launched,{header}", f"2020-01-01,{works}", f"2020-01-01,{ended}"
    with pytest.raises(InputError, match=f"row 3: no end is given, but the column .*--column '?{role}={header[:6]}"):
        read(*lines, needs_ends=False)
    assert read(*lines, columns={role: header}, needs_ends=False).has_ended.tolist() == [False, True]
    assert "Row 3: no end is given" in read(*lines, columns="status=", needs_ends=False).notes[-1]


@pytest.mark.parametrize(
    ("header", "cell"), [("Notes", "battery failed in May"), ("Health", "red"), ("Failure mode", "EPS")]
)
def test_a_hint_at_an_end_gets_a_warning(header, cell, read):
    (note,) = read(f"launched,ended,{header}", f"2020-01-01,2021-01-01,{cell}", f"2020-01-01,,{cell}").notes
    assert note.startswith(f"Row 3: no end is given, but the column '{header}', which is not read, has '{cell}'.")


def test_other_columns_raise_no_false_alarm(read):
    assert read("launched,ended,State,Mass,Insured,Failures", "2020-01-01,,US,2021,no,0").notes == []


@pytest.mark.parametrize("header", ["name", "NORAD ID", "Satellite"])
def test_a_copied_row_is_not_counted_twice(header, read):
    lines = f"{header},launched,ended", "07,2020-01-01,2021-01-01", "8,2020-01-01,", "7,2020-01-01,2021-01-01"
    with pytest.raises(InputError, match=f"row 4: {header} '07' is in rows 2, 4. Keep one"):
        read(*lines)
    found = read(*lines, skip_bad_rows=True)
    assert (found.has_ended.tolist(), "too low" in found.notes[0]) == ([True, False], False)
    assert len(read(*lines, columns="name=").years) == 3


def test_of_a_satellites_different_rows_none_is_picked(read):
    lines = "PRN,SATNUM,launched,ended", "2,61,2004-11-14,2007-12-23", "2,61,2007-12-26,", "2,33,1996-04-10,2004-08-04"
    with pytest.raises(InputError, match=r"row 2: SATNUM '61' is in rows 2, 3. Give it one row"):
        read(*lines)
    assert read(*lines, skip_bad_rows=True).years.round().tolist() == [8]


def test_satellites_that_only_look_alike_all_count(read):
    found = read("name,norad,launched,ended", *(f"Dove,{each},2020-01-01," for each in (1, 2, "TBD", "TBD", "", "")))
    assert (len(found.years), found.notes) == (6, [])
    found = read("maker,launched,ended", *["Acme,2020-01-01,"] * 3)
    assert (len(found.years), found.notes) == (3, [])


def test_a_copy_under_an_unknown_header_gets_a_warning(read):
    (note,) = read("Kennung,launched,ended", *(f"{each},2020-01-01," for each in "ABBC")).notes
    assert ("row 4" in note, "--column name=Kennung" in note) == (True, True)


def test_a_record_starts_at_its_entry_and_never_before_the_launch(read):
    lines = ["launched,entry,ended", *(f"2016-01-01,{day}," for day in ("2020-01-01", "", "2010-01-01", "2026-01-01"))]
    found = read(*lines)
    assert (found.entry_years.tolist(), found.years.round().tolist()) == ([4, 0, 0], [9, 9, 9])
    assert found.notes == ["1 of the satellites have their entry after 2025-01-01, and are left out."]
    assert len(read(*lines, needs_ends=False).years) == 4


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2016-01-01,2020-01-01,2019-01-01", "row 2: ended, 2019-01-01, is before entry, 2020-01-01"),
        ("2016-01-01,17,", "row 2: entry: '17' is not a date.*--column entry="),
        ("2016-01-01,2026-01-01,", "no satellite whose record starts by 2025-01-01"),
    ],
)
def test_a_bad_entry_is_refused(row, words, read):
    with pytest.raises(InputError, match=words):
        read("launched,entry,ended", row)
