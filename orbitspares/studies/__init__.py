"""Many results → a DataFrame: the trade studies, a forecast and a fit."""
