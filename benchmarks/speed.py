"""Time and memory of whole processes, and the simulator's speed. Prints tables of docs/reference/benchmarks.md."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

COMMAND = [sys.executable, "-m", "orbitspares"]
BASELINE = [sys.executable, "-c", "import pyomo.environ, pandas, scipy.special, highspy"]
VALUATION = "problem.kind=valuation valuation.min_auxiliary_per_primary=2"
HEAVY = "primary.capacity=400 search.q1={min=1,max=400} search.k_q={min=1,max=400}"
SCALES = {
    "1 × case 1": "",
    "10 × case 1": "search.alpha_w={min=0.1,max=1,step=0.1}",
    "100 × case 1": "search.alpha_w={min=0.02,max=2,step=0.02}",
    "capacity 400": HEAVY,
    "capacity 400, 6 parking orbits": f"{HEAVY} search.n_parking=6",
}
WIDE = {
    "as bundled": "",
    "auxiliary launch at 10 M$": "auxiliary.launch_musd=10",
    "holding at 1.5 M$/yr": "costs.holding_musd_per_year=1.5",
    "plane fill rate 99.99%": "service.plane_fill_rate=0.9999",
    "the worth of a launch, at 2 for each primary one": VALUATION,
    "the same, capped at 5 M$": f"{VALUATION} valuation.max_price_musd=5",
}


def measured(command, repeats=1):
    """Return the median seconds, the peak MiB, and the last output of a process."""
    times, peak = [], 0
    for _ in range(repeats):
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{command} failed")
        times.append(time.perf_counter() - start)
        peak = max(peak, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
    return statistics.median(times), peak, output


def ours(words, settings="", repeats=1):
    return measured([*COMMAND, *words.split(), *(f"--set={setting}" for setting in settings.split())], repeats)


def beside_the_import(words, settings=""):
    """Return a command's median seconds and times the import, its MiB and its JSON.

    The two take three turns, so that a busy spell of the machine slows them alike.
    """
    turns = [(measured(BASELINE, 3)[0], *ours(f"{words} --json", settings)) for _ in range(3)]
    baselines, seconds, peaks, outputs = zip(*turns, strict=True)
    ratios = [own / baseline for own, baseline in zip(seconds, baselines, strict=True)]
    return statistics.median(seconds), statistics.median(ratios), max(peaks), json.loads(outputs[0])


def row(*cells):
    print(
        "| "
        + " | ".join(
            f"{cell:,.2f}" if isinstance(cell, float) else f"{cell:,}" if isinstance(cell, int) else cell
            for cell in cells
        )
        + " |",
        flush=True,
    )


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def everyday():
    heading("Process", "Seconds", "MiB", "× the import")
    # These take turns, so that a busy spell of the machine slows them alike.
    commands = {"the import": BASELINE} | {
        f"`{words}`": [*COMMAND, *words.split()] for words in ("solve case1", "solve instances/starter.toml")
    }
    turns = [[measured(command) for command in commands.values()] for _ in range(5)]
    baseline = statistics.median(turn[0][0] for turn in turns)
    for name, runs in zip(commands, zip(*turns, strict=True), strict=True):
        seconds = statistics.median(run[0] for run in runs)
        row(name, seconds, round(max(run[1] for run in runs)), seconds / baseline)
    for words, repeats in (
        ("--help", 7),
        ("solve case2", 3),
        ("sweep case2 --vary costs.holding_musd_per_year=0.5:1:0.1", 3),
        ("solve kuiper-fleet", 1),
        ("solve oneweb --verify", 1),
        ("solve oneweb --verify --rule one-at-a-time", 1),
        ("validate", 1),
    ):
        seconds, peak, _ = ours(words, repeats=repeats)
        row(f"`{words}`", seconds, round(peak), seconds / baseline)


def cores():
    """Set the second core's gain beside the machine's own, which is that of two one-core runs side by side."""

    def side_by_side(jobs, copies):
        start = time.perf_counter()
        command = [*COMMAND, "solve", "wide", "--jobs", str(jobs)]
        with ThreadPoolExecutor(copies) as pool:
            list(pool.map(measured, [command] * copies))
        return (time.perf_counter() - start) / copies

    turns = [(measured(BASELINE)[0], side_by_side(1, 1), side_by_side(2, 1), side_by_side(1, 2)) for _ in range(15)]
    heading("`solve wide`", "Seconds", "× the import", "Gain", "Least", "Most")
    for at, name in enumerate(("`--jobs 1`", "`--jobs 2`", "two of `--jobs 1` at once, each counted as half"), 1):
        gains = [turn[1] / turn[at] for turn in turns]
        times = [statistics.median(turn[at] for turn in turns), statistics.median(turn[at] / turn[0] for turn in turns)]
        row(name, *times, statistics.median(gains), min(gains), max(gains))


def wide():
    heading("`solve wide`", "Seconds", "MiB", "Evaluated", "Objective")
    for name, settings in WIDE.items():
        seconds, peak, output = ours("solve wide --json", settings)
        proof = json.loads(output)["proof"]
        row(name, seconds, round(peak), proof["evaluated"], f"{proof['objective']:.3f}")


def scaling(folder):
    heading("Space", "Designs", "`solve` s", "MiB", "`table` rows", "`table` s", "MiB")
    for name, settings in SCALES.items():
        seconds, peak, output = ours("solve case1 --json", settings)
        table = ("-", "-", "-")
        if settings != HEAVY:  # its 372 million rows would take tens of GB of disk
            table_seconds, table_peak, written = ours(f"table case1 --json -o {folder}/table.parquet", settings)
            Path(folder, "table.parquet").unlink()
            table = json.loads(written)["rows"], table_seconds, round(table_peak)
        row(name, json.loads(output)["proof"]["designs"], seconds, round(peak), *table)


def fleets():
    codes = "+".join(f"D:{560 + 20 * i}:{30 + 4 * i}:{(26 + i) * 30}/{26 + i}/1" for i in range(10))
    ten, extended = f"constellation.code={codes}", "problem.model=extended problem.strategy=any"
    heading("Kuiper-like shells", "Seconds", "MiB", "Designs", "Rows in the model", "Cost of the limits")
    for name, settings in (
        ("ten, on 52 primary launches a year", f"{ten} limits.primary_launches_per_year=52"),
        ("and with 1,900 spares", f"{ten} limits.primary_launches_per_year=52 limits.spares_in_orbit=1900"),
        ("three, by the extended equations, on 18", extended),
        ("and on 27 auxiliary launches", f"{extended} limits.auxiliary_launches_per_year=27"),
    ):
        seconds, peak, output = ours("solve kuiper-fleet --json", settings)
        found = json.loads(output)
        extra = found["metrics"]["tessac_musd"] - found["alone_tessac_musd"]
        row(name, seconds, round(peak), found["proof"]["designs"], found["proof"]["rows_in_model"], extra)


def offers():
    """Set a list of launchers beside its pairs, in one process, so that no import is counted."""
    from orbitspares import load, solve

    lead = {"processing_weeks": 12, "mean_wait_weeks": 8}
    heavy = [lead | {"name": f"P{seats}", "launch_musd": 25 + seats, "capacity": seats} for seats in (20, 30, 40)]
    small = [lead | {"name": f"A{seats}", "launch_musd": 5 + seats, "capacity": seats} for seats in (2, 3)]
    heading("`solve`", "Pairs", "The list (s)", "Its pairs alone (s)")
    for name, changes in (("kuiper-offers", {}), ("case1", {"primary": heavy, "auxiliary": small})):
        optimum = solve(listed := load(name, changes)).proof["objective"]
        seconds = []
        for instances in ([listed], listed.pairs) * 3:
            start = time.perf_counter()
            least = min(solve(each).proof["objective"] for each in instances)
            seconds.append(time.perf_counter() - start)
            assert abs(least / optimum - 1) < 1e-9
        row(f"`{name}`", len(listed.pairs), min(seconds[::2]), min(seconds[1::2]))
        assert min(seconds[::2]) <= min(seconds[1::2])


def first_minute():
    """Time what a new user waits for, in a fresh clone with nothing cached. Each row has its own turn of the import."""

    def row_for(name, seconds):
        row(name, seconds, seconds / measured(BASELINE, 3)[0])

    def cold_and_warm(words):
        with tempfile.TemporaryDirectory() as cache:
            command = ["env", f"NUMBA_CACHE_DIR={cache}", *COMMAND, *words.split()]
            return measured(command)[0], measured(command)[0]

    heading("From a fresh clone", "Seconds", "× the import")
    for name, instance in (("a life cycle", "oneweb-lifecycle"), ("the steady state", "case2")):
        cold, warm = cold_and_warm(f"simulate {instance} --runs 2")
        row_for(f"compiling the simulator of {name}", cold - warm)
    with tempfile.TemporaryDirectory() as folder:
        cold, warm = cold_and_warm(f"recommend oneweb-lifecycle --report {folder}/report.html")
        row_for("the first `recommend oneweb-lifecycle --report`", cold)
        row_for("a later one", warm)
        subprocess.run(["git", "clone", "--quiet", Path(__file__).parent.parent, f"{folder}/clone"], check=True)
        make = ["make", "--silent", "-C", f"{folder}/clone"]
        subprocess.run([*make, ".venv/installed"], check=True, capture_output=True)
        row_for("`make test`, after its set-up", measured([*make, "test"])[0])


def lives():
    from orbitspares import load, solve
    from orbitspares.precompute.lifecycle.simulation.experiment import Lives

    heading("The optimum of", "Lives a second, on one thread")
    for name in ("oneweb-lifecycle", "iridium-lifecycle", "galileo-lifecycle", "kuiper-lifecycle"):
        experiment, seconds = Lives.of(load(name), solve(name).design), []
        count, years = experiment.size_for(5e6)
        for _ in range(7):
            start = time.perf_counter()
            experiment.runs(count, years, (0,))
            seconds.append(time.perf_counter() - start)
        row(f"`{name}`", round(count / statistics.median(seconds)))


def simulator():
    from orbitspares import Workers, load, solve
    from orbitspares.precompute.steady.kernel import state
    from orbitspares.precompute.steady.simulation.experiment import SteadyExperiment

    heading("Simulator", "Million events a second")
    for name, jobs in (("case1", 1), ("case1", 2), ("starlink-ageing", 1)):
        experiment = SteadyExperiment.of(load(name), solve(name).design, "position")
        experiment.runs(1, 1, (0,))  # compiles it, or loads it from the cache
        start = time.perf_counter()
        with Workers(jobs).session("", 0) as session:
            events = experiment.runs(40, 2000, (0,), session)[..., state.EVENTS].sum()
        row(f"`{name}`, {jobs} thread" + "s" * (jobs > 1), events / (time.perf_counter() - start) / 1e6)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        parts = {
            "everyday": everyday,
            "first": first_minute,
            "cores": cores,
            "wide": wide,
            "scaling": lambda: scaling(scratch),
            "fleet": fleets,
            "offers": offers,
            "simulator": simulator,
            "lives": lives,
        }
        # The last three run in this process, whose memory would count in each later child's peak.
        for name, part in parts.items():
            if name in (sys.argv[1:] or parts):
                part()
