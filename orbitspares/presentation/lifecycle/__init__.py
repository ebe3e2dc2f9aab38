"""The life cycle's words, charts and report."""
