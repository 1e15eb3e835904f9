"""What a check concludes."""

from __future__ import annotations

import html
from collections import Counter
from dataclasses import dataclass
from typing import ClassVar, SupportsIndex

from ..display import printable
from ..errors import unknown
from ..typeset.tables import Cells, Tabled
from ..typeset.text import escape, notation

PROVED, CONFIRMED, CORRECTED = "proved", "confirmed", "corrected"
UNDECIDED, REFUTED = "undecided", "refuted"
BY_STRENGTH = (REFUTED, UNDECIDED, CORRECTED, CONFIRMED, PROVED)


@dataclass(frozen=True, repr=False)
class Verdict(Tabled):
    """`computed` sums up in a line what `evidence` gives in full."""

    id: str
    verdict: str
    statement: str
    computed: str
    evidence: str

    _columns: ClassVar = {"claim": 0.21, "statement": 0.29, "computed": 0.27, "verdict": 0.17}

    @property
    def ok(self) -> bool:
        """Whether it is proved, confirmed or corrected."""
        return self.verdict not in (REFUTED, UNDECIDED)

    @property
    def _place(self) -> str:
        return ""

    @property
    def _heading(self) -> str:
        return self.id + f" [{self._place}]" * bool(self._place)

    def _typeset(self, text: str) -> str:
        return escape(text)

    def _cells(self) -> list[Cells]:
        return [((self._heading, self.statement, self.computed, self.verdict), self._typeset)]

    def _repr_html_(self) -> str:
        return f"{super()._repr_html_()}<pre>{html.escape(printable(self.evidence))}</pre>"

    def __repr__(self) -> str:
        summary = [] if self.computed in self.evidence else [f"computed: {self.computed}"]
        is_shown = f"read as: {self.statement}\n" in self.evidence
        lines = [*[f"statement: {self.statement}"] * (not is_shown), *summary, self.evidence]
        body = "\n".join(lines).replace("\n", "\n  ")
        return printable(f"{self._heading}: {self.verdict}\n  {body}")


@dataclass(frozen=True, repr=False)
class FormulaVerdict(Verdict):
    """A verdict on a formula of a manuscript. Its `statement` is the formula as it was read."""

    file: str
    line: int
    label: str | None

    @property
    def _place(self) -> str:
        label = f", {self.label}" * (self.label not in (None, self.id))
        return f"{self.file}:{self.line}{label}"

    @property
    def _heading(self) -> str:
        return self._place if self._place.endswith(self.id) and ":" in self.id else super()._heading


@dataclass(frozen=True, repr=False)
class PaperVerdict(Verdict):
    """A verdict on the paper. `equation` says where it stands there, by the paper's numbers.

    Its text is the package's own, so L_red and l12 are typeset as symbols.
    """

    equation: str = ""

    def _typeset(self, text: str) -> str:
        return notation(text)

    @property
    def _place(self) -> str:
        return self.equation.replace("(", f"Eq{'s' * (self.equation.count('(') > 1)}. (", 1)


class Verdicts(tuple[Verdict, ...], Tabled):
    """Verdicts in order, or by id. A notebook shows them as a table."""

    _columns = Verdict._columns

    @property
    def ok(self) -> bool:
        return all(verdict.ok for verdict in self)

    def __getitem__(self, key: SupportsIndex | str) -> Verdict:  # type: ignore[override]
        if not isinstance(key, str):
            return super().__getitem__(key)
        if key not in (named := {verdict.id: verdict for verdict in self}):
            raise unknown("claim", key, named)
        return named[key]

    def _tally(self) -> str:
        """The count of each verdict, such as "21 proved, 3 corrected"."""
        counts = Counter(verdict.verdict for verdict in self)
        return ", ".join(f"{counts[word]} {word}" for word in BY_STRENGTH[::-1] if counts[word])

    def _cells(self) -> list[Cells]:
        return [row for verdict in self for row in verdict._cells()]

    def __repr__(self) -> str:
        return printable("\n".join(f"{v._heading}: {v.verdict} ({v.computed})" for v in self))
