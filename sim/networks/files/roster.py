"""Those who answered a survey, and the names in their cells."""

import re
from collections import defaultdict
from collections.abc import Iterable

from sim.base.lazy import cached_property
from sim.networks.files.values import is_error, is_no_answer, plain_name

_BETWEEN_NAMES = re.compile(r"[;|\n\t、；┋]|(?<!\bN)(?<!\bn)/")
_BETWEEN_WORDS = re.compile(r"(?:^| )(?:and|und|y|et|e|en|&|\+) ")
_COMMA = re.compile("[,，،]")
# "Ben's mother" is not Ben, nor is C1-2 the case C1.
_CALLED_AFTER = re.compile(r"['’]s |\d$")


class Roster:
    """Those who answered. Their names tell where one name ends in a cell and the next begins."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = set(names)
        self._with_commas = sum("," in name for name in self.names)

    def __contains__(self, name: str) -> bool:
        return name in self.names or plain_name(name) in self._plain_names

    @cached_property
    def _plain_names(self) -> set[str]:
        return set(map(plain_name, self.names))

    @cached_property
    def _by_first_name(self) -> dict[str, list[tuple[list[str], str]]]:
        found = defaultdict(list)
        for name in self.names:
            if words := plain_name(name.partition("@")[0]).split():
                found[words[0]].append((words, name))
        return found

    def meant_by(self, name: str) -> str | None:
        """The one person whose name or address is a longer or a shorter form of this one."""
        words = plain_name(name).split() or [""]
        alike = self._by_first_name.get(words[0], [])
        fitting = [whole for theirs, whole in alike[:50] if theirs[: len(words)] == words[: len(theirs)]]
        return fitting[0] if len(fitting) == 1 and not _CALLED_AFTER.search(name) else None

    def split(self, cell: str) -> list[str]:
        if cell in self.names or cell.isalnum() or is_error(cell) or is_no_answer(cell):
            return [cell] if cell else []
        if cell[0] in "[{" and cell[-1] in "]}":
            # A list as Python prints it.
            return [name.strip("'\"") for name in self._cut(cell[1:-1])]
        parts = [*map(str.strip, _BETWEEN_NAMES.split(cell))]
        return parts if self.names.issuperset(parts) else [name for part in parts for name in self._cut(part)]

    def _cut(self, part: str) -> list[str]:
        pieces = [piece for piece in map(str.strip, _COMMA.split(part)) if piece]
        if not self._with_commas and self.names.issuperset(pieces):
            return pieces
        names = []
        while pieces:
            whole = len(pieces) > 1 and (2 * self._with_commas > len(self.names) or ", ".join(pieces[:2]) in self.names)
            names += self._words(", ".join(pieces[: 1 + whole]))
            del pieces[: 1 + whole]
        return names

    def _words(self, name: str) -> list[str]:
        if " " not in name or name in self:
            return [name]
        if (joined := [piece for piece in map(str.strip, _BETWEEN_WORDS.split(name)) if piece]) != [name]:
            return joined
        words = name.split()
        known = sum(word in self for word in words)
        are_codes = all(map(str.isdigit, words)) or (known and all(word[-1].isdigit() for word in words))
        return words if are_codes or (known > 1 and 3 * known >= 2 * len(words)) else [name]
