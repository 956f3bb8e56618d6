"""All the demand, at the least maximum link utilisation."""

from pyroute.options import SolveOptions
from pyroute.problem import Problem, Rates
from pyroute.solvers.churn import least_churn
from pyroute.solvers.path_lp import DUST, Mask, PathLp, within_max_paths


def mlu(problem: Problem, options: SolveOptions) -> Rates:
    """The utilisation may exceed 1. Among the plans that reach it, the one of least cost."""

    def solve(allowed: Mask) -> Rates:
        program = PathLp(problem, allowed, capacities=False)
        program.bound_flows(problem.routable_mbps)
        # Relative to the largest capacity, so that light and heavy loads are equally well scaled.
        widths = (problem.capacity_mbps / problem.capacity_mbps.max()).round(12)
        peak = program.add_columns(1)
        program.add_rows([(problem.load_matrix, program.rates), (-widths[:, None], peak)], upper=0)
        least = program.optimum(peak, 1)[peak[0]]
        if problem.previous_mbps is None:
            program.bound_columns(peak, 0, least * (1 + DUST / 10))
            return program.min_cost(0)
        program.bound_columns(peak, 0, least * (1 + DUST) / (1 - options.max_loss))
        return least_churn(program, 0)

    return within_max_paths(problem, options.max_paths, solve)
