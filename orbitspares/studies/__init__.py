"""Many results → a DataFrame: the trade studies, and the paper's own."""
