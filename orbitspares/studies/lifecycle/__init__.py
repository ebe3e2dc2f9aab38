"""The life cycle's own studies."""
