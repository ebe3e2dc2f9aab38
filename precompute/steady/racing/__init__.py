"""A table by simulation: which designs to run, and for how long. These are its steps:

1. Bounds rule out a design with no run. It may be unstable, its launches and parked spares alone may cost too much, or
   it may miss the service even with parking orbits that never run out. With ageing, the last bound is not used, and the
   others count only the slots that must be filled.
2. One run serves every reorder point, because raising R1 and R2 together only shifts a plane's stock. A *family* is all
   designs that differ only in that shift and in k_R. Service rises with k_R, so a bisection finds a family's cheapest
   member in about five runs. With ageing, each reorder point that matters gets a run of its own.
3. Explore the neighbours of the families within 2% of the best, in runs of 30,000 failures. This takes up to a third of
   the effort, and ends once 12 million failures have gained less than 0.05%. A strategy with up to 1,500 families has
   them all run.
4. Race the families that may still win, six times as long at each stage. Costs are scaled to the mean demand, which
   takes out most of their noise. The race ends once no family may save 0.1%, once a stage gains less than 0.25%, or
   after 80 million failures.
5. Prefer one channel. A dual design must be 0.1% cheaper to win.
"""
