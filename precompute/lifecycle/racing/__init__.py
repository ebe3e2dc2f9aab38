"""The search by simulation of all plans of a life cycle. These are its steps:

1. List the equations' best plans, for requirements that allow from 0.88 to 1.35 times the misses. A space of at most
   500 plans has them all run.
2. Race them. A plan that may still win gets about four times as many runs, up to three times over. That takes up to a
   tenth of `--effort`.
3. Correct the equations. If a direct plan simulates with 1.1 times the predicted misses in some year, so will most
   plans that differ only in the ground stock and the last order. The corrected equations rank up to 800 of those, and
   the cheapest that should hold are run.
4. Try the neighbours of the best plan, and of those that only just miss. They include plans that the equations leave
   out, such as refills beside direct launches. Orbits that do not drift round the planes within the life are tried only
   if the strategy or `search.h_parking_km` asks.
5. Settle the close calls. A plan that would save 0.25% but only just holds gets a run five times as long, and so do its
   next rivals. The race then takes up to a quarter of `--effort`.
6. Prefer the simple plan. Parking orbits, refills and the auxiliary launcher must each save 1% of `spares_musd`, and
   building ahead 0.2%. Of equal plans, the higher orbit wins.
"""
