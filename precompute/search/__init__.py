"""Which designs to evaluate, and which rows to keep. These are its terms:

- Space, block: all designs within the ranges; and a part of bounded size, for one worker.
- Load: (Q1, k_Q), which fills a primary launch.
- Objective: what a search looks for: the least cost, the highest price, a frontier, or the least violation of a
  requirement.
- Incumbents: the rows found so far that are worth keeping.
- Criteria: the columns that a model bounds, each with its direction. The reduction keeps the rows that are not
  dominated on them.
- Thresholds: the requirements and the cut-off.
- Tabulation: the rows for a model, with the counts that go into the proof.
"""
