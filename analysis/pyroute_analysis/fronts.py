"""Comparing fronts of (total, delay) points, where more total and less delay are better."""

import numpy as np
import pandas as pd

from pyroute.problem import Values


def hypervolume(totals_mbps: Values, delays_ms: Values, worst_delay_ms: float) -> float:
    """The area that a front dominates, from a total of zero and a delay of `worst_delay_ms`."""
    order = np.argsort(totals_mbps)
    best_ms = np.minimum.accumulate(delays_ms[order][::-1])[::-1]
    return float(np.diff(totals_mbps[order], prepend=0) @ np.maximum(worst_delay_ms - best_ms, 0))


def dominated_share(front: pd.DataFrame, rival: pd.DataFrame) -> float:
    """The share of `front`'s points that some point of `rival` beats."""
    more = rival.total_mbps.to_numpy()[None] - front.total_mbps.to_numpy()[:, None]
    less = front.delay_ms.to_numpy()[:, None] - rival.delay_ms.to_numpy()[None]
    return float(((more >= 0) & (less >= 0) & (more + less > 0)).any(axis=1).mean())
