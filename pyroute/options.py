"""Settings, defined once: the command line, the config file and its schema all come from here."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from pyroute import limits
from pyroute.errors import InputError, suggestion
from pyroute.units import DELAY, RATE, TIME, Dimension, parse_quantity


def _with_units(dimension: Dimension) -> BeforeValidator:
    return BeforeValidator(
        lambda value: parse_quantity(value, dimension) if isinstance(value, str) else value
    )


def _split_commas(value: object) -> object:
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else value


Mbps = Annotated[float, _with_units(RATE)]
Milliseconds = Annotated[float, _with_units(DELAY)]
Seconds = Annotated[float, _with_units(TIME)]
Listed = BeforeValidator(_split_commas)
Load = Literal["low", "medium", "high"]


def setting(default: Any, description: str, flag: str | None = None, **bounds: Any) -> Any:
    """A field. `flag` is its command-line name where that is not the key with hyphens."""
    extra: dict[str, Any] | None = {"flag": flag} if flag else None
    return Field(default=default, description=description, json_schema_extra=extra, **bounds)


class Options(BaseModel):
    """Settings with ranges. Unknown keys are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    def checked(cls, values: Mapping[str, Any], place: str = "") -> Self:
        """These settings from `values`, or an InputError about the first that is wrong."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(f"{place}{cls._explain(error)}") from None

    def changed(self, **changes: Any) -> Self:
        return self.checked({**self.model_dump(exclude_unset=True), **changes})

    @classmethod
    def _explain(cls, error: ValidationError) -> str:
        problems = error.errors()
        problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
        key = ".".join(str(part) for part in problem["loc"])
        if problem["type"] == "extra_forbidden":
            schema = cls.model_json_schema()
            models = [schema, *schema.get("$defs", {}).values()]
            known = sorted({name for model in models for name in model.get("properties", ())})
            last = str(problem["loc"][-1])
            hint = " It belongs in another section." if last in known else suggestion(last, known)
            return f"{key}: unknown setting.{hint}"
        if problem["type"] == "value_error":
            return f"{key}{': ' if key else ''}{problem['ctx']['error']}"
        given = "" if problem["type"] == "missing" else f", not {str(problem['input'])[:60]!r}"
        return f"{key}: {problem['msg'][0].lower()}{problem['msg'][1:]}{given}."


class ReadOptions(Options):
    """What to assume where a file is silent."""

    default_capacity_mbps: Mbps | None = setting(
        None, "Capacity of links that have none", "--default-capacity", gt=0, le=limits.RATE_MBPS
    )
    default_delay_ms: Milliseconds | None = setting(
        None,
        "Delay of links with no delay, length or coordinates",
        "--default-delay",
        ge=0,
        le=limits.DELAY_MS,
    )
    rate_unit: Literal["bps", "kbps", "mbps", "gbps"] = setting(
        "mbps", "Unit of capacities and demands that state none"
    )
    delay_unit: Literal["us", "ms", "s"] = setting("ms", "Unit of delays that state none")
    encoding: str | None = setting(None, "Code page of files that are not Unicode (else cp1252)")


class FlowOptions(Options):
    """How to draw a set of flows."""

    model: Literal["paper", "gravity"] = setting("paper", "The paper's draw, or a gravity model")
    load: Load = setting("high", "Demand of the paper's flows: 5 Mbit/s, half and half, or 25")
    count: int | None = setting(
        None, "Flows; else 150, or every pair for gravity", ge=1, le=limits.FLOWS
    )
    seed: int = setting(1, "Seed of the draw", ge=0, lt=2**31)
    protocol: Literal["tcp", "udp"] = setting("tcp", "Protocol of every flow")
    max_utilisation: float | None = setting(
        None,
        "Scale demand until least-delay routing loads a link this much (gravity: 1)",
        gt=0,
        le=1000,
    )
    lifetime_s: Seconds | None = setting(
        None, "Mean life of a flow; flows then come and go", "--lifetime", gt=0
    )
    horizon_s: Seconds = setting(
        60.0, "Draw arrivals and departures until then", "--horizon", gt=0, le=limits.DURATION_S
    )


class SolveOptions(Options):
    """How to make a plan."""

    solver: str = setting(
        "front",
        "front, lp, lp-flow-limited, exact, fair, mlu, era, hybrid, ospf, ecmp, or your own",
    )
    paths: str = setting("ksp", "Path selector: ksp, ksredp, ksedp, or your own")
    k: int = setting(5, "Candidate paths for each flow", "-k", ge=1, le=limits.K)
    acks: bool = setting(True, "Leave room for TCP's acknowledgements")
    total_mbps: Mbps | None = setting(
        None, "Least delay at this total, instead of the largest total", "--total", gt=0
    )
    slack: float = setting(
        1e-4, "Share of the largest total that the LP gives up for lower cost", ge=0, lt=1
    )
    min_share: float = setting(0.0, "Share of its demand that every routable flow gets", ge=0, le=1)
    max_paths: int | None = setting(None, "Most paths that one flow may use", ge=1, le=limits.K)
    seed: int = setting(1, "Seed for tied paths, hashes and evolution", ge=0, lt=2**31)
    population: int = setting(800, "Size of the population", ge=4, le=limits.POPULATION)
    generations: int = setting(400, "Number of generations", ge=0, le=1_000_000)
    crossover_probability: float = setting(0.9, "For each pair of parents", ge=0, le=1)
    mutation_probability: float = setting(0.2, "For each child", ge=0, le=1)
    mutation_fraction: float = setting(
        0.2, "Share of the flows that a mutation routes anew", gt=0, le=1
    )
    objectives: Annotated[tuple[str, ...], Listed] = setting(
        ("total", "delay"),
        "Two or three of total, delay, splits, utilisation, or your own",
        min_length=2,
        max_length=3,
    )
    time_limit_s: Seconds = setting(60.0, "Time allowed to the exact solver", "--time-limit", gt=0)
    ecmp_metric: Literal["delay", "hops"] = setting("delay", "What makes paths equal for ECMP")
    scale: float = setting(1.0, "Multiply capacities and demands by this", gt=0, le=1e6)
    max_utilisation: float | None = setting(
        None, "Scale demand until least-delay routing loads a link this much", gt=0, le=1000
    )
    reaction_s: Seconds = setting(
        0.1,
        "From the controller's decision to its new tables",
        "--reaction",
        ge=0,
        le=limits.DURATION_S,
    )
    reconvergence_s: Seconds = setting(
        1.0,
        "From a link event to new routes, for OSPF and ECMP",
        "--reconvergence",
        ge=0,
        le=limits.DURATION_S,
    )
    interval_s: Seconds | None = setting(
        None,
        "Plan at this interval instead of at each change",
        "--interval",
        ge=0.001,
        le=limits.DURATION_S,
    )
    stable: bool = setting(True, "When planning again, move as little traffic as possible")
    max_loss: float = setting(0.02, "Share of the total that a stable plan may give up", ge=0, lt=1)
