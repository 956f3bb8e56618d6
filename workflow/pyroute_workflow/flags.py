"""Command-line flags from the fields of an Options class."""

import argparse
from collections.abc import Collection
from typing import Any, Literal, TypeVar, get_args, get_origin

from pyroute.errors import InputError
from pyroute.options import Options

Kind = TypeVar("Kind", bound=Options)


def _flag(kind: type[Options], key: str) -> str:
    extra = kind.model_fields[key].json_schema_extra
    return str(extra["flag"]) if isinstance(extra, dict) else f"--{key.replace('_', '-')}"


def add_flags(
    parser: argparse.ArgumentParser, kind: type[Options], title: str, without: Collection[str] = ()
) -> None:
    group = parser.add_argument_group(title)
    for key, field in kind.model_fields.items():
        if key in without:
            continue
        flag, origin = _flag(kind, key), get_origin(field.annotation)
        shown = ",".join(field.default) if origin is tuple else field.default
        text = f"{field.description}" + (f" [{shown}]" if shown not in (None, "", {}) else "")
        how: dict[str, Any] = {"metavar": key.rpartition("_")[2].upper()}
        if field.annotation is bool:
            how = {"action": argparse.BooleanOptionalAction}
        elif origin is Literal:
            how = {"metavar": "|".join(get_args(field.annotation))}
        elif origin in (tuple, dict):
            how["action"] = "append"
        group.add_argument(
            flag, dest=key, default=argparse.SUPPRESS, help=text.replace("%", "%%"), **how
        )


def options_from(arguments: argparse.Namespace, kind: type[Kind]) -> Kind:
    """The options that were given. A message about one names its flag."""
    values = {key: value for key, value in vars(arguments).items() if key in kind.model_fields}
    for key, value in values.items():
        origin = get_origin(kind.model_fields[key].annotation)
        if origin is tuple:
            values[key] = ",".join(value)
        elif origin is dict:
            if not all("=" in item for item in value):
                raise InputError(f"{_flag(kind, key)} takes NAME=VALUE.")
            values[key] = dict(item.split("=", 1) for item in value)
    try:
        return kind.checked(values)
    except InputError as error:
        place, _, cause = str(error).partition(": ")
        key = place.partition(".")[0]
        raise InputError(f"{_flag(kind, key)}: {cause}" if key in values else str(error)) from None
