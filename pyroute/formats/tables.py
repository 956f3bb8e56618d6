"""Delimited tables: read as people save them, written so that a spreadsheet runs nothing."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pyroute.errors import InputError
from pyroute.units import Dimension, decimal_mark, parse_quantity

DELIMITERS = ",;\t|"
TITLE_ROWS = 50
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_BLANKS = {"", "-", "n/a", "na", "#n/a", "nan", "null", "none"}


def escape(text: str) -> str:
    """`text` behind an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of an InputError raised in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@dataclass(frozen=True)
class Column:
    """A column to look for. With a dimension, its header may end in any unit of that."""

    name: str
    dimension: Dimension | None = None
    required: bool = True
    aliases: tuple[str, ...] = ()

    def match(self, header: str) -> tuple[bool, int | None]:
        """Whether `header` names this column, and the power of ten of the unit it gives."""
        key = _key(header)
        return key in self._spellings, self._spellings.get(key)

    @cached_property
    def _spellings(self) -> dict[str, int | None]:
        units = self.dimension.exponents if self.dimension else {}
        stem = self.name.rpartition("_")[0] if units else self.name
        endings = {**units, "": None}
        return {
            _key(start + unit): exponent
            for start in (stem, *self.aliases)
            for unit, exponent in endings.items()
        }


def _key(header: str) -> str:
    return re.sub(r"[\W_]", "", header[:100].lower())


@dataclass
class Table:
    """The rows below a header, and how to read their numbers."""

    name: str
    columns: dict[str, Column]
    positions: dict[str, int]
    exponents: dict[str, int | None]
    point_is_decimal: bool
    mark: str | None = None
    rows: list["Row"] = field(default_factory=list)

    def __iter__(self) -> Iterator["Row"]:
        return iter(self.rows)


@dataclass(frozen=True)
class Row:
    table: Table
    line: int
    cells: list[str]

    @property
    def place(self) -> str:
        return f"{self.table.name}, row {self.line}"

    def optional_text(self, column: str) -> str:
        position = self.table.positions.get(column, len(self.cells))
        return unescape(self.cells[position]) if position < len(self.cells) else ""

    def text(self, column: str) -> str:
        if text := self.optional_text(column):
            return text
        raise InputError(f"{self.place}: {column} is empty. Fill it in, or remove the row.")

    def optional_number(self, column: str, exponent: int = 0) -> float | None:
        """The cell's value; `exponent` is the unit where neither it nor its header has one."""
        text, table = self.optional_text(column), self.table
        if text.lower() in _BLANKS:
            return None
        stated, dimension = table.exponents[column], table.columns[column].dimension
        assert dimension is not None
        try:
            return parse_quantity(
                text,
                dimension,
                exponent if stated is None else stated,
                table.mark,
                table.point_is_decimal,
            )
        except InputError as error:
            raise InputError(f"{self.place}, {column}: {error}") from None

    def number(self, column: str, exponent: int = 0) -> float:
        value = self.optional_number(column, exponent)
        if value is None:
            raise InputError(
                f"{self.place}: {column} has no number. Fill it in, or remove the row."
            )
        return value


def _records(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for record in reader:
            cells = [cell.strip().strip("\u200b\ufeff") for cell in record]
            comment = cells and cells[0].startswith("#") and not any(cells[1:])
            if any(cells) and not comment:
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num}: {error}. Check its quotes.") from None


def find_header(
    text: str, name: str, columns: Sequence[Column]
) -> tuple[str, int, list[str]] | None:
    """The delimiter, line and cells of the first row that names every required column."""
    for delimiter in DELIMITERS:
        for line, cells in itertools.islice(_records(text[:100_000], delimiter, name), TITLE_ROWS):
            if all(any(c.match(cell)[0] for cell in cells[:500]) for c in columns if c.required):
                return delimiter, line, cells
    return None


def parse_table(text: str, name: str, columns: Sequence[Column]) -> Table:
    """The table in `text`. Other columns, blank rows and a title above the header are skipped."""
    found = find_header(text, name, columns)
    if not found:
        wanted = ",".join(column.name for column in columns if column.required)
        raise InputError(f"{name}: no header row found. It must have the columns {wanted}.")
    delimiter, header_line, header = found
    table = Table(name, {c.name: c for c in columns}, {}, {}, point_is_decimal=delimiter != ";")
    for column in columns:
        matches = [i for i, cell in enumerate(header) if column.match(cell)[0]]
        exact = [i for i in matches if _key(header[i]) == _key(column.name)]
        matches = exact or matches
        if len(matches) > 1:
            raise InputError(
                f"{name}, row {header_line}: two columns could be {column.name}. Rename one."
            )
        if matches:
            table.positions[column.name] = matches[0]
            table.exponents[column.name] = column.match(header[matches[0]])[1]
    width = max(i for i, cell in enumerate(header) if cell) + 1
    for line, cells in _records(text, delimiter, name):
        if line <= header_line or cells == header:
            continue
        if any(cells[width:]):
            raise InputError(
                f"{name}, row {line}: more cells than the header has. "
                f'Put a value that holds "{delimiter}" in quotes, or name the extra column.'
            )
        table.rows.append(Row(table, line, cells))
    numeric = [column.name for column in columns if column.dimension]
    table.mark = decimal_mark({row.optional_text(key) for row in table for key in numeric})
    return table


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.12g}" if math.isfinite(value) else ""
    return escape(value) if isinstance(value, str) else value


def table_text(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    """CSV with numbers to 12 digits, and an empty cell for one that is missing or infinite."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()


def write_table(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    path.write_text(table_text(header, rows), encoding="utf-8", newline="")
