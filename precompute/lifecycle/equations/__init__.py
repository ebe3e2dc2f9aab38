"""The equations of a life cycle. docs/lifecycle-model.md derives them."""
