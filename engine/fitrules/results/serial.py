"""Values as strict JSON holds them."""

import math
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """Arrays and tuples become lists. JSON has no NaN or infinity, so they become None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [plain(part) for part in value]
    if isinstance(value, dict):
        return {name: plain(part) for name, part in value.items()}
    return value
