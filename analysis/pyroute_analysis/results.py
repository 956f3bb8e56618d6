"""A campaign's results, found by their place: EXPERIMENT/FLOW_SET/KIND/NAME."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from pyroute.files import PathLike
from pyroute.formats.tables import unescape, write_table
from pyroute.plan import Plan
from pyroute.plan_reader import read_plan

_NAMES = (
    "flow",
    "link",
    "source",
    "target",
    "switch",
    "item",
    "node",
    "path",
    "reverse",
    "links",
    "experiment",
    "flow_set",
    "plan",
    "run",
)


def read_table(path: PathLike) -> pd.DataFrame:
    """One of our tables. Names stay text, `NA` and `007` too; an empty number is NaN."""
    return pd.read_csv(
        path, converters=dict.fromkeys(_NAMES, unescape), keep_default_na=False, na_values=[""]
    )


def save_table(table: pd.DataFrame, path: Path) -> None:
    cells = table.astype(object).where(table.notna(), "")
    write_table(path, [str(column) for column in table.columns], cells.itertuples(index=False))


@dataclass(frozen=True)
class Result:
    """A plan, a run, one engine's cross-check, or a sweep."""

    path: Path

    @property
    def kind(self) -> str:
        return self.path.parent.name

    @property
    def name(self) -> str:
        return self.path.name.removesuffix(".csv")

    @property
    def flow_set(self) -> str:
        return self.path.parents[1].name

    @property
    def experiment(self) -> str:
        return self.path.parents[2].name

    @cached_property
    def draw(self) -> dict[str, Any]:
        """How the flow set was drawn; empty for one from a file."""
        return json.loads((self.path.parents[1] / "flows.json").read_text(encoding="utf-8"))

    @cached_property
    def summary(self) -> dict[str, Any]:
        return json.loads((self.path / "summary.json").read_text(encoding="utf-8"))

    @property
    def settings(self) -> dict[str, Any]:
        return self.summary["settings"]

    def figure(self, key: str) -> float:
        value = self.summary.get(key)
        return float("nan") if value is None else value

    def has(self, table: str) -> bool:
        return (self.path / f"{table}.csv").is_file()

    def table(self, name: str) -> pd.DataFrame:
        return read_table(self.path / f"{name}.csv")

    @cached_property
    def planned_by(self) -> "Result":
        """For a run: its plan."""
        return Result(self.path.parents[1] / "plans" / Path(self.summary["plan"]).name)

    @cached_property
    def plan(self) -> Plan:
        return (
            read_plan(self.path, with_front=False) if self.kind == "plans" else self.planned_by.plan
        )


class Results:
    """Results in the order given, which is the config's."""

    def __init__(self, paths: Iterable[PathLike]) -> None:
        self.items = [Result(Path(path)) for path in dict.fromkeys(paths)]

    @property
    def experiments(self) -> list[str]:
        return list(dict.fromkeys(item.experiment for item in self.items))

    def of(self, kind: str, experiment: str | None = None) -> list[Result]:
        return [
            item
            for item in self.items
            if item.kind == kind and experiment in (None, item.experiment)
        ]


def first_flow_set(items: Sequence[Result]) -> list[Result]:
    return [item for item in items if item.flow_set == items[0].flow_set]
