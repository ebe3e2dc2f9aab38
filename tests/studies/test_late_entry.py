"""Records that start after the launch count only from their entry, in every law."""

import json
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import optimize

from orbitspares import fit, plot
from orbitspares.presentation.fit import fit_sections

TODAY = date(2030, 1, 1)
YEAR = 1461 / 4  # days


def fitted(path, entered, seen, failed, header="entry"):
    """Fit satellites that are watched between two ages, in days."""
    launches = [TODAY - timedelta(int(days)) for days in seen]
    rows = [
        f"{launch},{launch + timedelta(int(days))},{TODAY if has_failed else ''}"
        for launch, days, has_failed in zip(launches, entered, failed, strict=True)
    ]
    (path / "r.csv").write_text("\n".join([f"launched,{header},ended", *rows]))
    return fit(path / "r.csv", as_of=TODAY)


def survivors(shape, count):
    """Return those of a fleet, with a scale of 10 years, that live until eight years of records start."""
    random = np.random.default_rng(1)
    lives, entered = np.ceil(10 * YEAR * random.weibull(shape, count)), random.integers(1, 3650, count)
    lives, entered = lives[lives > entered], entered[lives > entered]
    return entered, np.minimum(lives, entered + 2922), lives <= entered + 2922


def test_three_satellites_by_hand(tmp_path):
    found = fitted(tmp_path, [0, 0, 1461], [1000, 2000, 2922], [True, True, False])
    assert found["observed_satellite_years"] == pytest.approx(4461 / YEAR)
    assert [age["satellite_years"] for age in found["ages"]] == pytest.approx(
        [2, 2, 1 + 1000 / YEAR - 2, 1, 2, 2000 / YEAR - 5 + 3]
    )
    # The third is not yet watched at the first failure, so each failure takes one of two.
    assert found["survival"]["share"] == pytest.approx([0.5, 0.25, 0.25])


def test_the_weibull_law_solves_the_likelihoods_equations(tmp_path):
    entered, seen, failed = survivors(2, 100)
    found, start, end = fitted(tmp_path, entered, seen, failed), entered / YEAR, seen / YEAR

    def slope(k):
        weighted = (end**k * np.log(end) - start**k * np.log(start)).sum() / (end**k - start**k).sum()
        return 1 / k + np.log(end[failed]).mean() - weighted

    shape = optimize.brentq(slope, 0.1, 20)
    scale = ((end**shape - start**shape).sum() / failed.sum()) ** (1 / shape)
    assert (found["weibull_shape"], found["weibull_scale_years"]) == pytest.approx((shape, scale), rel=1e-5)
    assert (found["law"], "rises" in found["verdict"]) == ("weibull", True)


def test_a_constant_rate_does_not_seem_to_rise(tmp_path):
    records = survivors(1, 400)
    found = fitted(tmp_path, *records)
    assert found["law"] == "constant"
    assert found["observed_failures"] / found["observed_satellite_years"] == pytest.approx(0.1, rel=0.15)
    assert "rises" in fitted(tmp_path, *records, header="other")["verdict"]


@pytest.mark.thorough
@pytest.mark.parametrize("shape", [0.6, 3])
def test_a_known_law_is_recovered(shape, tmp_path):
    found = fitted(tmp_path, *survivors(shape, 20_000))
    assert (found["weibull_shape"], found["weibull_scale_years"]) == pytest.approx((shape, 10), rel=0.05)
    assert found["failures_by_age"][6] == pytest.approx(0.7**shape - 0.6**shape, rel=0.1)


@pytest.mark.thorough
def test_a_likelihood_with_no_peak_gives_no_weibull_law(tmp_path):
    found = fitted(tmp_path, [1000] * 4, [1010, 1020, 3000, 3000], [True, True, False, False])
    assert (found["weibull_shape"], found["no_weibull"][:23]) == (None, "No Weibull law is given")


def test_ages_that_nobody_watched_do_not_look_safe(tmp_path):
    found = fitted(tmp_path, [1461, 1461], [1600, 2922], [True, False])
    assert found["failures_by_age"][:4] == pytest.approx([YEAR / 1600] * 4)
    assert "No record covers these years of age: 0, 1, 2, 3." in " ".join(found["warnings"])
    assert fit_sections(found)[1].table[1][0][-1] == "no records"
    assert json.loads(json.dumps(found, allow_nan=False))["survival"]["from_years"] == 4


@pytest.mark.thorough
def test_the_chart_starts_all_curves_at_the_first_age_on_record(tmp_path):
    lines = plot(fitted(tmp_path, [1461, 1461], [1600, 2922], [True, False])).axes[0].lines
    assert [line.get_xydata()[0].tolist() for line in lines] == [[4, 100]] * 3
