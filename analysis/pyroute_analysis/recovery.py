"""How deep goodput falls at a link event, and how soon it is back."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pyroute.network import FRAME_BYTES
from pyroute.plan import churn_mbps
from pyroute.problem import Values
from pyroute_analysis.results import Result

LEVEL = 0.95
SMOOTHING_S = 0.5
"""Goodput is averaged over this long before each sample, so that a burst is no recovery."""

_COLUMNS = [
    "experiment",
    "flow_set",
    "run",
    "time_s",
    "event",
    "before_mbps",
    "lowest_mbps",
    "settled_mbps",
    "planned_mbps",
    "recover_s",
    "settle_s",
    "churn_mbps",
]


def planned_goodput_mbps(run: Result, times_s: Values) -> Values:
    """The payload rate that the table in force allocates to the flows alive at each time."""
    plan = run.plan
    shares = (
        run.table("flow_results").payload_bytes.to_numpy() / FRAME_BYTES * run.settings["scale"]
    )
    rates_mbps = (
        np.array(
            [[table.rate_mbps(flow) for flow in range(len(plan.flows))] for table in plan.tables]
        )
        * shares
    )
    starts_s, stops_s = np.array([(flow.start_s, flow.stop_s) for flow in plan.flows]).T
    # A sample covers the interval that ends at its time.
    tables = np.maximum(
        np.searchsorted([table.time_s for table in plan.tables], times_s, side="left") - 1, 0
    )
    return np.array(
        [
            rates_mbps[table] @ ((starts_s < time_s) & (time_s <= stops_s))
            for table, time_s in zip(tables, times_s, strict=True)
        ]
    )


def time_to_stay_above(
    times_s: Values, values: Values, floors: Values | float, event_s: float
) -> float:
    """From the event to the first sample after which none is below its floor; NaN if never."""
    below = np.flatnonzero(values < floors)
    if not len(below):
        return 0.0
    return (
        math.nan
        if below[-1] == len(values) - 1
        else round(float(times_s[below[-1] + 1] - event_s), 9)
    )


def _rows(run: Result) -> list[list[object]]:
    plan, series = run.plan, run.table("timeseries")
    times_s, goodput_mbps = (
        series.time_s.to_numpy(dtype=float),
        series.goodput_mbps.to_numpy(dtype=float),
    )
    width = max(1, round(SMOOTHING_S / run.settings["sample_s"]))
    smooth_mbps = pd.Series(goodput_mbps).rolling(width, min_periods=1).mean().to_numpy()
    planned_mbps = planned_goodput_mbps(run, times_s)
    events_s = sorted({event.time_s for event in plan.events if event.time_s > 0})
    rows: list[list[object]] = []
    for event_s, next_s in zip(events_s, [*events_s[1:], math.inf], strict=False):
        after, before = (
            np.flatnonzero((times_s > event_s) & (times_s <= next_s)),
            np.flatnonzero(times_s <= event_s),
        )
        if not len(after):
            continue
        links = [
            (plan.network.links[event.link], event.up)
            for event in plan.events
            if event.time_s == event_s
        ]
        answer = next(
            (i for i, table in enumerate(plan.tables) if i and table.links_s >= event_s), None
        )
        settled_mbps = float(goodput_mbps[after[-max(1, len(after) // 5) :]].mean())
        rows.append(
            [
                *(run.experiment, run.flow_set, run.name, event_s),
                ", ".join(
                    f"{link.source}–{link.target} {'up' if up else 'down'}" for link, up in links
                ),
                smooth_mbps[before[-1]] if len(before) else math.nan,
                goodput_mbps[after].min(),
                settled_mbps,
                planned_mbps[after[-1]],
                time_to_stay_above(
                    times_s[after], smooth_mbps[after], LEVEL * planned_mbps[after], event_s
                ),
                time_to_stay_above(
                    times_s[after], smooth_mbps[after], LEVEL * settled_mbps, event_s
                ),
                churn_mbps(plan.tables[answer - 1], plan.tables[answer], plan.flows)
                * run.settings["scale"]
                if answer
                else math.nan,
            ]
        )
    return rows


def recovery_table(runs: Sequence[Result]) -> pd.DataFrame:
    """A row for each run and link event, judged until the next one.

    `recover_s` is to 95% of what the plan allocates, which an overloaded OSPF never reaches.
    `settle_s` is to 95% of the level that the run ends that stretch on.
    """
    return pd.DataFrame(
        [row for run in runs if run.planned_by.has("events") for row in _rows(run)],
        columns=_COLUMNS,
    )
