"""The tables of a campaign. Only `timings` differs from one run of it to the next."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyroute.files import whole_folder
from pyroute.network import FRAME_BYTES
from pyroute.plan import jain_index
from pyroute_analysis.recovery import recovery_table
from pyroute_analysis.results import Result, Results, save_table

PLAN_FIGURES = [
    "requested_mbps",
    "total_mbps",
    "delay_ms",
    "cost",
    "starved_flows",
    "split_flows",
    "max_utilisation",
    "least_share",
    "jain_index",
]
RUN_FIGURES = [
    "allocated_mbps",
    "goodput_mbps",
    "mean_delay_ms",
    "starved_flows",
    "drops",
    "retransmissions",
]
LEAST_PACKETS = 100
NEARLY_STARVED = 0.01


def _place(item: Result, key: str) -> dict[str, Any]:
    return {"experiment": item.experiment, "flow_set": item.flow_set, key: item.name}


def plans_table(plans: Sequence[Result]) -> pd.DataFrame:
    rows = [
        _place(plan, "plan")
        | {"solver": plan.settings["solver"]}
        | {key: plan.figure(key) for key in PLAN_FIGURES}
        for plan in plans
    ]
    return pd.DataFrame(rows, columns=["experiment", "flow_set", "plan", "solver", *PLAN_FIGURES])


def delivered_shares(run: Result) -> list[float]:
    """Each flow's goodput over the payload rate that it asked for during the measured time."""
    settings, flows = run.settings, run.table("flow_results")
    begin_s, end_s = settings["warmup_s"], settings["duration_s"]
    shares = []
    for flow, goodput_mbps, payload in zip(
        run.plan.flows, flows.goodput_mbps, flows.payload_bytes, strict=True
    ):
        present = (min(flow.stop_s, end_s) - max(flow.start_s, begin_s)) / (end_s - begin_s)
        if present > 0 and flow.demand_mbps > 0:
            shares.append(
                goodput_mbps
                / (flow.demand_mbps * settings["scale"] * present * payload / FRAME_BYTES)
            )
    return shares


def measurable_satisfaction(run: Result) -> pd.Series:
    """Each flow's satisfaction; NaN where its rate is so small that one packet would sway it."""
    flows, seconds = (
        run.table("flow_results"),
        run.settings["duration_s"] - run.settings["warmup_s"],
    )
    return flows.satisfaction.where(
        flows.allocated_mbps * 1e6 * seconds >= LEAST_PACKETS * FRAME_BYTES * 8
    )


def baseline_of(run: Result, runs: Sequence[Result]) -> Result | None:
    """The OSPF run on the same flows under the same conditions."""
    keys = ("duration_s", "warmup_s", "queue_packets", "buffer_bdp", "scale", "tcp")

    def conditions(item: Result) -> list[Any]:
        planned = item.summary["plan_settings"]
        return [
            item.path.parent,
            planned["scale"],
            planned["max_utilisation"],
            *(item.settings[key] for key in keys),
        ]

    return next(
        (
            other
            for other in runs
            if other.summary["plan_settings"]["solver"] == "ospf"
            and conditions(other) == conditions(run)
        ),
        None,
    )


def change_percent(value: float, reference: float) -> float:
    return 100 * (value / reference - 1) if reference else math.nan


def runs_table(runs: Sequence[Result]) -> pd.DataFrame:
    rows = []
    for run in runs:
        shares, baseline = delivered_shares(run), baseline_of(run, runs)
        row = (
            _place(run, "run")
            | {"plan": run.planned_by.name}
            | {key: run.figure(key) for key in RUN_FIGURES}
        )
        row["least_satisfaction"] = measurable_satisfaction(run).min()
        row["nearly_starved_flows"] = sum(share < NEARLY_STARVED for share in shares)
        row |= {"least_share": min(shares, default=math.nan), "jain_index": jain_index(shares)}
        for key, figure in (("goodput", "goodput_mbps"), ("delay", "mean_delay_ms")):
            row[f"{key}_vs_ospf_percent"] = (
                change_percent(run.figure(figure), baseline.figure(figure))
                if baseline
                else math.nan
            )
        rows.append(row)
    return (
        pd.DataFrame(rows)
        if rows
        else pd.DataFrame(columns=["experiment", "flow_set", "run", "plan", *RUN_FIGURES])
    )


def agreement(fast: Result, stock: Result) -> dict[str, float]:
    """How near one run on the fast engine comes to the same on the stock engine."""
    ours, theirs = (run.table("flow_results").goodput_mbps.to_numpy() for run in (fast, stock))
    served = (ours > 0) | (theirs > 0)
    near = np.abs(ours - theirs)[served] <= 0.02 * theirs[served]
    figures = {}
    for key, figure, unit in (
        ("goodput", "goodput_mbps", "mbps"),
        ("delay", "mean_delay_ms", "ms"),
    ):
        figures[f"fast_{key}_{unit}"], figures[f"stock_{key}_{unit}"] = (
            fast.figure(figure),
            stock.figure(figure),
        )
        figures[f"{key}_difference_percent"] = change_percent(
            fast.figure(figure), stock.figure(figure)
        )
    return figures | {"flows_within_2_percent": 100 * float(near.mean()) if len(near) else math.nan}


def cross_check_table(results: Results) -> pd.DataFrame:
    pairs = zip(results.of("check-fast"), results.of("check-stock"), strict=True)
    rows = [
        _place(fast, "run") | {"duration_s": fast.settings["duration_s"]} | agreement(fast, stock)
        for fast, stock in pairs
    ]
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["experiment", "flow_set", "run"])


def timings_table(results: Results) -> pd.DataFrame:
    keys = {
        "plans": "solve_s",
        "runs": "simulate_s",
        "check-fast": "simulate_s",
        "check-stock": "simulate_s",
    }
    return pd.DataFrame(
        _place(item, "name") | {"kind": item.kind, "wall_s": item.figure(keys[item.kind])}
        for item in results.items
        if item.kind in keys
    )


def write_tables(results: Results, path: Path) -> None:
    tables = {
        "plans": plans_table(results.of("plans")),
        "runs": runs_table(results.of("runs")),
        "cross_check": cross_check_table(results),
        "recovery": recovery_table(results.of("runs")),
        "timings": timings_table(results),
    }
    with whole_folder(path) as folder:
        for name, table in tables.items():
            save_table(table, folder / f"{name}.csv")
