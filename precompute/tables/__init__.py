"""Rows as users get them: DataFrames, dictionaries, Parquet and CSV."""
