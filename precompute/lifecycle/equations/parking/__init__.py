"""The equations of plans with parking orbits. docs/explanation/life-cycle.md derives them.

Where s > r1 + 1, the requests vary more than Poisson's law says. So their mean gets z √(variance − mean) more, for z =
0 and ±√3 with the weights 2/3 and 1/6.

With no refills (`day_one.py`), a request takes spares until it finds a living one. That counts the deaths in parking
exactly. The requests before it include those of its own plane, which has made more than an average plane.

With refills (`orbits.py`, `refills.py`), an orbit is a stock with the rule (k_R, k_Q) and the primary launcher's lead
time. Its draws are Poisson: its share of the requests, and the deaths of its mean stock. Orders end at the nearest
month, or in a life of over 16 years at a slightly longer step. If nothing can be rebuilt, they end once as many are
placed as fly on average, and the pool is empty once the whole ground stock is drawn.

A pool from today. The pool starts with `today.parked`, or empty.

- The requests of time 0 are certain, and those for old satellites nearly so. In the chance that the pool is empty, as
  many requests count as certain as their variance falls short of their mean.
- With no refills, each orbit starts from its own stock. With refills, all start from the mean.
- A parked spare has the median age of the planes' satellites, and keeps it when it goes to a plane.
- No refill is on its way at time 0. So a request that finds the pool empty waits at least until the first can have
  come.

Money and propellant. The spares in orbit are those that were launched, less those that were lost, plus the empty slots
(`pool.py`). So a plan's holding is nearly known before its service is. Fuel pays for each transfer, and for the drag on
each spare while it waits.

`propellant_99_kg` takes the wait within which 99 of 100 parked spares have been asked for or have died, and adds the
time until their orbit lines up. With no refills, that is at least half a revolution, since the other orbits are empty
by then. If over 1% are never used, that wait is the whole life.
"""
