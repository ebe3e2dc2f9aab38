"""The life cycle's warnings."""
