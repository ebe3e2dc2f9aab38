"""Make precompute/density.csv: the mean density of the air by altitude and solar activity, from NRLMSISE-00.

It needs `pip install pymsis`, which orbitspares itself does not use. NRLMSISE-00 is in the public domain. The later
models in that package are not, and are not called here. Nothing is downloaded, since every index is given.
"""

from pathlib import Path

import numpy as np
import pymsis

ACTIVITY = {"low": (65, 0), "medium": (140, 15), "high": (250, 45)}  # F10.7 and Ap
ALTITUDES = np.arange(100, 1501, 20)
DATES = np.arange("2021-01-15", "2022-01-01", 30, dtype="datetime64[D]").astype("datetime64[h]")
LONGITUDES = np.arange(0, 360, 30)
LATITUDES = np.degrees(np.arcsin((np.arange(12) + 0.5) / 6 - 1))  # bands of equal area


def mean_density(flux, ap):
    each = [flux] * len(DATES)
    found = pymsis.calculate(DATES, LONGITUDES, LATITUDES, ALTITUDES, each, each, [[ap] * 7] * len(DATES), version=0)
    return found[..., pymsis.Variable.MASS_DENSITY].astype(float).mean(axis=(0, 1, 2))


if __name__ == "__main__":
    columns = [mean_density(*indices) for indices in ACTIVITY.values()]
    lines = [f"{km}," + ",".join(f"{each:.3e}" for each in row) for km, *row in zip(ALTITUDES, *columns, strict=True)]
    header = ["# kg/m3. Global and yearly means of NRLMSISE-00 (Picone and others, 2002), by density_table.py"]
    text = "\n".join([*header, f"km,{','.join(ACTIVITY)}", *lines, ""])
    (Path(__file__).parent.parent / "precompute/density.csv").write_text(text)
