"""Rows of results."""

import html
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

if TYPE_CHECKING:
    import pandas

Row = TypeVar("Row", bound=NamedTuple)

MOST_SHOWN = 20


def _cell(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_cell, value))})"
    return f"{value:.4g}" if isinstance(value, float) else "" if value is None else str(value)


class Table(list[Row]):
    """A list of named tuples, which prints as a table. `pandas.DataFrame(table)` takes it as it is."""

    def __init__(self, row: type[Row], rows: Iterable[Row] = ()) -> None:
        super().__init__(rows)
        self._row = row

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self._row, list(self))

    def to_pandas(self) -> "pandas.DataFrame":
        """A data frame, which has its columns even if it has no rows."""
        import pandas

        return pandas.DataFrame(self, columns=list(self._row._fields))

    def _shown(self) -> tuple[list[list[str]], str]:
        """The headings and the first rows, and a line that counts the rest."""
        rows = [list(self._row._fields), *([_cell(value) for value in row] for row in self[:MOST_SHOWN])]
        return rows, f"… and {len(self) - MOST_SHOWN} more" if len(self) > MOST_SHOWN else ""

    def __repr__(self) -> str:
        rows, rest = self._shown()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([*lines, rest]).rstrip()

    def _repr_html_(self) -> str:
        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        (headings, *rows), rest = self._shown()
        body = "".join(line("td", row) for row in rows)
        return f"<table><thead>{line('th', headings)}</thead><tbody>{body}</tbody></table>{rest}"
