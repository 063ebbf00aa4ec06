"""Run as a program: turns a workbook on standard input into pickles: its list of sheets, then the rows of each.

calamine is compiled, and lays out every cell between the corners of a sheet. One stray cell or a damaged size makes it
end its process, so it gets one of its own. This file imports nothing of the project, which would take a second.
"""

import contextlib
import pickle
import sys
from io import BytesIO

_MAX_SHEETS, _MAX_CELL_LENGTH = 50, 20_000


def _as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)[:_MAX_CELL_LENGTH].strip()


def _send(value: object) -> None:
    """At once, since the next sheet may end the process."""
    sys.stdout.buffer.write(pickle.dumps(value))
    sys.stdout.buffer.flush()


def _main(max_bytes: int, first: int) -> None:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    # Windows has no such limit, and macOS refuses it.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (max_bytes, max_bytes))
    book = CalamineWorkbook.from_filelike(BytesIO(sys.stdin.buffer.read()))
    sheets = [(each.name, each.visible == SheetVisibleEnum.Visible) for each in book.sheets_metadata[:_MAX_SHEETS]]
    _send(sheets)
    for name, _ in sheets[first:]:
        sheet, rows = book.get_sheet_by_name(name), []
        for line, cells in enumerate(sheet.iter_rows() if sheet.start else (), 1):
            if cells.count("") < len(cells) and any(fields := [sys.intern(_as_text(cell)) for cell in cells]):
                while not fields[-1]:
                    fields.pop()
                rows.append((line, [""] * (sheet.start or (0, 0))[1] + fields))
        _send(rows)


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
