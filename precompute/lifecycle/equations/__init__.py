"""The equations of a life cycle. docs/explanation/life-cycle.md derives them."""
