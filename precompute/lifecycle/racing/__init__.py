"""The search by simulation of all plans of a life cycle. docs/lifecycle-search.md has its method."""
