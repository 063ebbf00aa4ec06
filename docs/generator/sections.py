"""Keeps the generated parts of docs/ in step with what generates them."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1]


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [head, ["---"] * len(head), *rows])


def with_section(page: str, name: str, content: str) -> str:
    """The page's text, with the part between `<!-- name -->` and `<!-- end -->` replaced."""
    pattern = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    text, count = pattern.subn(lambda _: content + "\n", (DOCS / page).read_text(encoding="utf-8"), count=1)
    if not count:
        raise LookupError(f"docs/{page} needs a section named {name}.")
    return text


def write_section(page: str, name: str, content: str) -> None:
    (DOCS / page).write_text(with_section(page, name, content), encoding="utf-8")
