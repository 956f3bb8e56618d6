"""The `pyroute` command. Each subcommand is a thin call of a public function."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from pyroute_ns3 import SimulateOptions, SimulationError, build_module, build_program, simulate

import pyroute
from pyroute import FlowOptions, InputError, ReadOptions, SolveOptions
from pyroute.failures import write_failures
from pyroute.files import package_versions
from pyroute.plan_writer import check_plan_folder
from pyroute.planning import read_problem
from pyroute_workflow import runner
from pyroute_workflow.flags import add_flags, options_from

Arguments = argparse.Namespace
_TOPOLOGY = "a file, geant2017, or topohub:GROUP/NAME"


def _inspect(arguments: Arguments) -> int:
    status = 0
    for source in arguments.topologies:
        try:
            facts = pyroute.inspect(source, options_from(arguments, ReadOptions))
        except InputError as error:
            print(error, file=sys.stderr)
            status = 2
            continue
        if arguments.json:
            print(json.dumps(facts))
            continue
        counts = ", ".join(
            f"{key}: {facts[key]}" for key in ("nodes", "links", "flows", "components")
        )
        print(f"{source} ({facts['format']}): {counts}", *facts["notes"], sep="\n  ")
    return status


def _flows(arguments: Arguments) -> None:
    options, reading = options_from(arguments, FlowOptions), options_from(arguments, ReadOptions)
    if (
        options.model == "paper"
        and not options.max_utilisation
        and reading.default_delay_ms is None
    ):
        reading = reading.changed(default_delay_ms=0)  # This draw reads only capacities.
    _refuse_overwriting(arguments.output, arguments.topology)
    flows = pyroute.draw_flows(pyroute.read_network(arguments.topology, reading), options)
    pyroute.write_flows(flows, arguments.output)
    print(
        f"{arguments.output}: {len(flows)} flows, {sum(flow.demand_mbps for flow in flows):.6g} "
        "Mbit/s"
    )


def _refuse_overwriting(output: str, *inputs: str | None) -> None:
    for source in inputs:
        if source and Path(source).resolve() == Path(output).resolve():
            raise InputError(f"{output} is also an input. Name another file to write.")


def _write(plan: pyroute.Plan, output: str) -> None:
    pyroute.write_plan(plan, output)
    figures = plan.figures
    print(
        f"{output}: {plan.total_mbps:.6g} of {figures['requested_mbps']:.6g} Mbit/s, estimated "
        f"delay {plan.delay_ms:.2f} ms, "
        f"{plan.starved_flows} starved flows, largest utilisation {plan.max_utilisation:.2f}"
    )
    if "gap" in plan.details:
        print(f"  Proved to be within {plan.details['gap']:.2%} of the least delay.")
    if plan.is_timed:
        print(f"  Those figures are for time zero; timeline.csv has all {len(plan.tables)} tables.")
    for note in plan.notes:
        print(f"  {note}")


def _solve(arguments: Arguments) -> None:
    check_plan_folder(arguments.output)
    options, reading = options_from(arguments, SolveOptions), options_from(arguments, ReadOptions)
    _write(
        pyroute.solve_files(
            arguments.topology, arguments.flows, options, reading, arguments.events
        ),
        arguments.output,
    )


def _pick(arguments: Arguments) -> None:
    total_mbps = options_from(arguments, SolveOptions).total_mbps
    assert total_mbps is not None
    _write(pyroute.pick(pyroute.read_plan(arguments.plan), total_mbps), arguments.output)


def _failures(arguments: Arguments) -> None:
    _refuse_overwriting(arguments.output, arguments.topology, arguments.flows)
    network, flows = read_problem(
        arguments.topology, arguments.flows, options_from(arguments, ReadOptions)
    )
    failures = pyroute.sweep_failures(network, flows, options_from(arguments, SolveOptions))
    write_failures(failures, arguments.output)
    worst = failures[0]
    print(
        f"{arguments.output}: {len(failures)} links. Losing {worst.source}–{worst.target} costs "
        f"most: {worst.lost_before_mbps:.6g} Mbit/s, and {worst.lost_after_mbps:.6g} after "
        "planning again"
    )
    for note in network.notes:
        print(f"  {note}")


def _simulate(arguments: Arguments) -> None:
    summary = simulate(arguments.plan, arguments.output, options_from(arguments, SimulateOptions))
    delay = (
        "no packet arrived"
        if summary["mean_delay_ms"] is None
        else f"mean delay {summary['mean_delay_ms']:.2f} ms"
    )
    print(
        f"{arguments.output}: goodput {summary['goodput_mbps']:.6g} Mbit/s, {delay}, "
        f"{summary['starved_flows']} starved flows, {summary['drops']} drops",
        *summary["notes"],
        sep="\n  ",
    )


def _compile(arguments: Arguments) -> None:
    if bool(arguments.sources) != bool(arguments.output):
        raise InputError("Give both C++ files and -o PROGRAM, or neither to build only the module.")
    if arguments.sources:
        _refuse_overwriting(arguments.output, *arguments.sources)
        build_program(arguments.sources, arguments.output)
    print(arguments.output or build_module())


def _init(arguments: Arguments) -> None:
    runner.init(arguments.folder)
    print(f"Edit {arguments.folder}/config/config.yaml, and then use `pyroute run` in that folder.")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pyroute", description="Optimise multipath routes, then prove them in ns-3."
    )
    parser.add_argument("--version", action="version", version=package_versions()["pyroute"])
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str,
        action: Callable[[Arguments], int | None] | None,
        text: str,
        output: str | None = None,
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.set_defaults(action=action)
        if output:
            sub.add_argument("-o", "--output", required=True, metavar=output)
        return sub

    def on_network(sub: argparse.ArgumentParser, flows: bool) -> argparse.ArgumentParser:
        sub.add_argument("topology", metavar="TOPOLOGY", help=_TOPOLOGY)
        if flows:
            sub.add_argument(
                "flows", metavar="FLOWS", nargs="?", help="else the topology's own demands"
            )
        add_flags(sub, ReadOptions, "reading")
        return sub

    sub = command("inspect", _inspect, "Count what files hold, and say what they lack.")
    sub.add_argument("topologies", metavar="TOPOLOGY", nargs="+", help=_TOPOLOGY)
    sub.add_argument("--json", action="store_true", help="one line of JSON for each file")
    add_flags(sub, ReadOptions, "reading")

    add_flags(
        on_network(command("flows", _flows, "Draw a set of flows.", "FILE"), flows=False),
        FlowOptions,
        "drawing",
    )

    sub = on_network(command("solve", _solve, "Make a plan.", "PLAN"), flows=True)
    sub.add_argument("--events", metavar="FILE", help="links that fail and return")
    add_flags(sub, SolveOptions, "solving")

    sub = command("pick", _pick, "Take another solution from a plan's front.", "PLAN")
    sub.add_argument("plan", metavar="PLAN")
    sub.add_argument(
        "--total",
        dest="total_mbps",
        required=True,
        metavar="MBPS",
        help="the least delay at this total or more",
    )

    sub = on_network(
        command("failures", _failures, "Rank all single-link failures.", "FILE"), flows=True
    )
    sub.add_argument("--solver", default="lp", help="as for solve [lp]")
    add_flags(
        sub,
        SolveOptions,
        "solving",
        without=(
            "solver",
            "total_mbps",
            "reaction_s",
            "reconvergence_s",
            "interval_s",
            "stable",
            "max_loss",
        ),
    )

    sub = command("simulate", _simulate, "Run a plan in ns-3.", "RUN")
    sub.add_argument("plan", metavar="PLAN")
    add_flags(sub, SimulateOptions, "simulating")

    sub = command("compile", _compile, "Build the ns-3 module, or a C++ program that uses it.")
    sub.add_argument("sources", metavar="FILE.cc", nargs="*")
    sub.add_argument("-o", "--output", metavar="PROGRAM")

    command("init", _init, "Make an experiment folder.").add_argument("folder", metavar="FOLDER")
    command("run", None, "Run the workflow in an experiment folder; takes Snakemake's arguments.")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Status 0 on success, 2 for bad input, and 1 when a simulation or a job fails."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name that the locale lacks.
    try:
        if words[:1] == ["run"]:
            return runner.run(words[1:])
        arguments = _parser().parse_args(words)
        return arguments.action(arguments) or 0
    except (InputError, SimulationError) as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # As after `| head`.
        return 141
