"""What users get as JSON holds only values that strict JSON has."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def json_values(value: Any) -> Any:
    """Return a copy with Python's own values in place of NumPy's, and None for a number that is not finite.

    >>> json_values({"is_cut": np.True_, "gaps": (np.int64(2), math.nan, -math.inf)})
    {'is_cut': True, 'gaps': [2, None, None]}
    """
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {json_values(key): json_values(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [json_values(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
