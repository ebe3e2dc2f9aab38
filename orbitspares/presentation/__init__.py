"""Results → words, charts and the report."""
