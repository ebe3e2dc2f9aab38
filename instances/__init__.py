"""File → Instance: the schema, the reader and the bundled files."""

__all__: list[str] = []
