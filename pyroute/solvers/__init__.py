"""Solvers by name. Each is a function of a Problem and SolveOptions that returns the rates."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyroute.errors import InputError
from pyroute.network import Flow, LinkPath, Network
from pyroute.options import SolveOptions
from pyroute.paths import SELECTORS, candidate_paths
from pyroute.problem import TOLERANCE, Problem, Rates, Solution
from pyroute.registry import look_up


@dataclass(frozen=True)
class Solver:
    """Where a solver is, and what sets it apart."""

    function: str
    honours: tuple[str, ...] = ()
    """Which of the settings that change the question it can answer."""
    may_overload: bool = False
    hop_by_hop: str | None = None
    """For a routing protocol, the function that finds each flow's one path."""
    prepare: str | None = None
    """A function that compiles what it needs, and is not timed."""


OBJECTIVES = {
    name: f"pyroute.objectives:{name}" for name in ("total", "delay", "splits", "utilisation")
}

_QUESTION = ("total_mbps", "min_share", "max_paths", "objectives")
_HERE = "pyroute.solvers."
_COMPILE = _HERE + "evolution:compile_kernels"
_EVOLVED = ("total_mbps", "max_paths", "objectives")

SOLVERS = {
    "front": Solver(_HERE + "front:front", _QUESTION, prepare=_COMPILE),
    "lp": Solver(_HERE + "lp:lp", ("total_mbps", "min_share", "max_paths")),
    "lp-flow-limited": Solver(_HERE + "lp:flow_limited", ("min_share", "max_paths")),
    "exact": Solver(_HERE + "exact:exact", ("total_mbps", "min_share", "max_paths")),
    "fair": Solver(_HERE + "fair:fair", ("min_share", "max_paths")),
    "mlu": Solver(_HERE + "mlu:mlu", ("min_share", "max_paths"), may_overload=True),
    "era": Solver(_HERE + "evolution:era", _EVOLVED, prepare=_COMPILE),
    "hybrid": Solver(_HERE + "evolution:hybrid", _EVOLVED, prepare=_COMPILE),
    "ospf": Solver(
        _HERE + "igp:whole_demand",
        ("max_paths",),
        may_overload=True,
        hop_by_hop=_HERE + "igp:ospf_paths",
    ),
    "ecmp": Solver(
        _HERE + "igp:whole_demand",
        ("max_paths",),
        may_overload=True,
        hop_by_hop=_HERE + "igp:ecmp_paths",
    ),
}


def solver_named(name: str) -> Solver:
    """A built-in solver, or else a user's, which gets every setting and every check."""
    return SOLVERS.get(name, Solver(name, _QUESTION))


def check_options(options: SolveOptions) -> None:
    """Refuse an unknown name, and a setting that the solver would pass over in silence."""
    if options.solver not in SOLVERS:
        look_up(
            "solver", options.solver, {name: solver.function for name, solver in SOLVERS.items()}
        )
    look_up("path selector", options.paths, SELECTORS)
    # Looking an objective up imports numba, which the LP's jobs are spared.
    if options.objectives != SolveOptions().objectives:
        for name in options.objectives:
            look_up("objective", name, OBJECTIVES)
    for key in _QUESTION:
        given = getattr(options, key) != SolveOptions.model_fields[key].default
        if given and key not in solver_named(options.solver).honours:
            able = ", ".join(name for name, solver in SOLVERS.items() if key in solver.honours)
            raise InputError(f"Solver {options.solver} cannot honour {key}. These can: {able}.")


def paths_for(
    network: Network, flows: Sequence[Flow], options: SolveOptions
) -> list[list[LinkPath]]:
    if finder := solver_named(options.solver).hop_by_hop:
        return look_up("solver", finder, {})(network, flows, options)
    return candidate_paths(network, flows, options.paths, options.k, options.seed, options.acks)


def run_solver(problem: Problem, options: SolveOptions) -> tuple[Solution, float]:
    """The solver's answer, checked, and the seconds it took."""
    solver = solver_named(options.solver)
    if not problem.routable_mbps.any():
        return Solution(np.zeros(len(problem.paths))), 0.0
    function = look_up("solver", solver.function, {})
    if solver.prepare:
        look_up("solver", solver.prepare, {})()
    started = time.perf_counter()
    answer = function(problem, options)
    seconds = time.perf_counter() - started
    solution = answer if isinstance(answer, Solution) else Solution(answer)
    try:
        solution = replace(solution, rates_mbps=np.asarray(solution.rates_mbps, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"Solver {options.solver} must return a rate for each path.") from None
    for rates_mbps in (solution.rates_mbps, *(solution.front.rates_mbps if solution.front else ())):
        if fault := problem.violation(rates_mbps, solver.may_overload) or _broken_promise(
            problem, options, rates_mbps
        ):
            raise InputError(
                f"The plan of solver {options.solver} is infeasible: {fault}. Nothing was written."
            )
    return solution, seconds


def _broken_promise(problem: Problem, options: SolveOptions, rates_mbps: Rates) -> str | None:
    if options.max_paths and problem.paths_used(rates_mbps).max() > options.max_paths:
        return f"a flow uses more than {options.max_paths} paths"
    floors_mbps = problem.routable_mbps * options.min_share * (1 - 10 * TOLERANCE)
    if options.min_share and np.any(problem.flow_rates_mbps(rates_mbps) < floors_mbps):
        return f"a flow gets less than {options.min_share:g} of its demand"
    return None
