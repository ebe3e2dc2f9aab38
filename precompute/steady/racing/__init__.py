"""A table by simulation: which designs to run, and for how long. docs/recommend.md describes the method."""
