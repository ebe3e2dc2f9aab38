"""Which designs to evaluate, and which rows to keep. docs/architecture.md defines its terms."""
