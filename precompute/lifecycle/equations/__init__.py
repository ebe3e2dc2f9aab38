"""The equations of plans without parking orbits. docs/lifecycle-model.md derives them."""
