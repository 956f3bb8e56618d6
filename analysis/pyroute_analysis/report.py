"""One self-contained HTML page of a campaign."""

import base64
import io
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from pyroute.files import package_versions, whole_file
from pyroute_analysis import charts
from pyroute_analysis.network_map import utilisation_maps
from pyroute_analysis.paper.roles import CAPTIONS
from pyroute_analysis.results import Result, Results, first_flow_set, read_table
from pyroute_analysis.style import line_styles

DRAWN_RUNS = 8
LISTED_FAILURES = 15

# Heading and decimals of each column that is shown.
_COLUMNS = {
    "run": ("Run", 0),
    "plan": ("Plan", 0),
    "sets": ("Flow sets", 0),
    "requested_mbps": ("Demand (Mbit/s)", 1),
    "total_mbps": ("Allocated (Mbit/s)", 1),
    "delay_ms": ("Estimated delay (ms)", 2),
    "goodput_mbps": ("Goodput (Mbit/s)", 1),
    "goodput_vs_ospf_percent": ("Goodput against OSPF (%)", 1),
    "mean_delay_ms": ("Mean delay (ms)", 1),
    "delay_vs_ospf_percent": ("Delay against OSPF (%)", 1),
    "starved_flows": ("Starved flows", 1),
    "nearly_starved_flows": ("Under 1% of demand", 1),
    "split_flows": ("Split flows", 1),
    "max_utilisation": ("Largest utilisation", 2),
    "least_share": ("Least share of demand", 2),
    "jain_index": ("Jain's index", 3),
    "drops": ("Drops", 0),
    "duration_s": ("Window (s)", 1),
    "fast_goodput_mbps": ("Goodput, fast (Mbit/s)", 2),
    "stock_goodput_mbps": ("Goodput, stock (Mbit/s)", 2),
    "goodput_difference_percent": ("Difference (%)", 3),
    "fast_delay_ms": ("Delay, fast (ms)", 2),
    "stock_delay_ms": ("Delay, stock (ms)", 2),
    "delay_difference_percent": ("Difference (%)", 3),
    "flows_within_2_percent": ("Flows within 2% (%)", 1),
    "time_s": ("Time (s)", 2),
    "event": ("Event", 0),
    "before_mbps": ("Before (Mbit/s)", 1),
    "lowest_mbps": ("Lowest (Mbit/s)", 1),
    "settled_mbps": ("Settles at (Mbit/s)", 1),
    "planned_mbps": ("Planned (Mbit/s)", 1),
    "recover_s": ("Back to 95% of the plan (s)", 1),
    "settle_s": ("Back to 95% of where it settles (s)", 1),
    "churn_mbps": ("Churn (Mbit/s)", 1),
    "link": ("Link", 0),
    "source": ("From", 0),
    "target": ("To", 0),
    "lost_before_mbps": ("Lost before planning again (Mbit/s)", 1),
    "lost_after_mbps": ("Lost after (Mbit/s)", 1),
    "flows_cut_off": ("Flows cut off", 0),
    "where": ("Where", 0),
    "claim": ("Claim", 0),
    "paper": ("Paper", 0),
    "ours": ("Ours (range over flow sets)", 0),
    "rule": ("Holds if", 0),
    "verdict": ("Verdict", 0),
}


@dataclass(frozen=True)
class Block:
    """A heading, a sentence, and a table or a picture or a list."""

    title: str
    text: str = ""
    table: pd.DataFrame | None = None
    png: bytes = b""
    items: Sequence[str] = ()

    @property
    def image(self) -> str:
        return base64.b64encode(self.png).decode()

    @property
    def columns(self) -> list[tuple[str, bool, list[str]]]:
        """The heading of each column, whether it holds numbers, and its cells."""
        shown = []
        for key, (heading, decimals) in _COLUMNS.items():
            if self.table is not None and key in self.table:
                values = self.table[key]
                numeric = pd.api.types.is_numeric_dtype(values)
                shown.append(
                    (
                        heading,
                        numeric,
                        _numbers(values, decimals) if numeric else list(map(str, values)),
                    )
                )
        return shown


def _numbers(values: pd.Series, decimals: int) -> list[str]:
    known = values.dropna()
    if len(known) and 0 < known.abs().max() < 10.0 ** (1 - decimals):
        decimals += 2
    if (known == known.round()).all():
        decimals = 0
    return ["–" if pd.isna(value) else f"{value:z,.{decimals}f}" for value in values]


def _png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format="png", dpi=130)
    return buffer.getvalue()


def _means(table: pd.DataFrame, key: str) -> pd.DataFrame:
    groups = table.groupby(key, sort=False)
    means = groups.mean(numeric_only=True)
    return (means.assign(sets=groups.size()) if len(table) > len(means) else means).reset_index()


def _conditions(plans: Sequence[Result], runs: Sequence[Result]) -> list[str]:
    facts = [
        f"Topology: {plans[0].summary['topology']}. Flow sets: "
        f"{len({plan.flow_set for plan in plans})}."
    ]
    groups: dict[str, dict[str, None]] = {}
    for run in runs:
        settings = run.settings
        queues = f"{settings['queue_packets']}-packet" if settings["queue_packets"] else "unlimited"
        text = (
            f"{settings['transport']} on the {settings['engine']} engine for "
            f"{settings['duration_s']:g} s, {settings['warmup_s']:g} s of it warm-up; "
            f"{queues} switch buffers; TCP buffers of {settings['buffer_bdp']:g} × BDP; scale "
            f"{settings['scale'] * run.summary['plan_settings']['scale']:g}."
        )
        groups.setdefault(text, {})[run.name] = None
    facts += [f"{', '.join(names)}: {text}" for text, names in groups.items()]
    return facts + list(
        dict.fromkeys(note for item in (*plans, *runs) for note in item.summary["notes"])
    )


def _experiment(results: Results, name: str, tables: dict[str, pd.DataFrame]) -> Iterator[Block]:
    plans, runs = results.of("plans", name), results.of("runs", name)
    own = {key: table[table.experiment == name] for key, table in tables.items()}
    styles = line_styles(item.name for item in (*runs, *plans))
    shown = first_flow_set(runs)[:DRAWN_RUNS]
    on_first = f"Flow set {plans[0].flow_set}."
    on_shown = on_first + f" The first {DRAWN_RUNS} runs." * (
        len(first_flow_set(runs)) > len(shown)
    )
    yield Block("Conditions and assumptions", items=_conditions(plans, runs))
    if runs:
        text = (
            "Mean delay counts only the flows that received something, so read it "
            "beside the starved flows. Shares are of each flow's demand."
        )
        yield Block(
            "Simulated",
            text,
            _means(own["runs"], "run"),
            _png(charts.comparison(own["runs"], styles)),
        )
        yield Block(
            "Goodput and delay over flows",
            f"{on_shown} A starved flow stands at infinite delay, so its curve ends below 1.",
            png=_png(charts.distributions(shown, styles)),
        )
    yield Block(
        "Planned",
        "Rates count headers. OSPF, ECMP and MLU offer all demand, whatever the links hold.",
        _means(own["plans"], "plan"),
    )
    if any(plan.has("front") for plan in first_flow_set(plans)):
        text = f"{on_first} Dots are a front's solutions, diamonds the chosen ones."
        if any(plan.settings["solver"] == "front" for plan in plans):
            text += " No plan on the same paths can lie below a dashed bound."
        yield Block("Pareto front", text, png=_png(charts.fronts(first_flow_set(plans), styles)))
    if timed := [run for run in shown if run.plan.is_timed]:
        recovery = own["recovery"][own["recovery"].flow_set == timed[0].flow_set]
        text = (
            f"{on_shown} Churn is the rate that surviving flows take off their "
            f"paths. A dash means that the level was not reached."
        )
        yield Block(
            "Over time",
            text,
            recovery if len(recovery) else None,
            _png(charts.timeline(timed, styles)),
        )
    if runs:
        yield Block(
            "Link utilisation",
            f"{on_shown} Each half of a line is the direction that leaves its node; width shows "
            "capacity.",
            png=_png(utilisation_maps(shown)),
        )
    for run in (run for run in first_flow_set(runs) if run.has("traces")):
        yield Block(
            f"Traces of {run.name}",
            f"The {charts.TRACED_ITEMS} items that peak highest; traces.csv has all. A sub-flow is "
            "named flow/path.",
            png=_png(charts.traces(run)),
        )
    for sweep in first_flow_set(results.of("failures", name)):
        text = (
            f"{on_first} The costliest links, without simulation; "
            f"failures/{sweep.path.name} has all."
        )
        yield Block(
            f"Single-link failures under {sweep.name}",
            text,
            read_table(sweep.path).head(LISTED_FAILURES),
        )
    if len(own["cross_check"]):
        yield Block(
            "The engines compared",
            "The same short window from time zero on both engines. Differences are fast against "
            "stock.",
            own["cross_check"],
        )


def _paper(folder: Path) -> Iterator[Block]:
    yield Block(
        "Claims",
        "Our flow sets are not the authors', so figures differ from theirs.",
        read_table(folder / "claims.csv"),
    )
    for name, (title, caption) in CAPTIONS.items():
        yield Block(title, caption, png=(folder / f"{name}.png").read_bytes())


def write_report(results: Results, tables: Path, path: Path, figures: Path | None = None) -> None:
    """The report on `results`, from their tables and, if given, the folder of paper figures."""
    loaded = {
        name: read_table(tables / f"{name}.csv")
        for name in ("plans", "runs", "cross_check", "recovery")
    }
    sections = [("The paper's results", list(_paper(figures)))] if figures else []
    sections += [(name, list(_experiment(results, name, loaded))) for name in results.experiments]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pyroute_analysis", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template("report.html.jinja").render(
        sections=sections, version=package_versions()["pyroute"]
    )
    with whole_file(path) as scratch:
        scratch.write_text(page, encoding="utf-8")
