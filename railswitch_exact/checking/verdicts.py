"""What a check concludes."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

from ..display import printable

PROVED, CONFIRMED, CORRECTED = "proved", "confirmed", "corrected"
UNDECIDED, REFUTED = "undecided", "refuted"
BY_STRENGTH = (REFUTED, UNDECIDED, CORRECTED, CONFIRMED, PROVED)


@dataclass(frozen=True)
class Verdict:
    """`computed` sums up in a line what `evidence` gives in full."""

    id: str
    verdict: str
    statement: str
    computed: str
    evidence: str

    @property
    def ok(self) -> bool:
        return self.verdict not in (REFUTED, UNDECIDED)

    def __str__(self) -> str:
        summary = [] if self.computed in self.evidence else [f"computed: {self.computed}"]
        lines = [f"statement: {self.statement}", *summary, self.evidence]
        body = "\n".join(lines).replace("\n", "\n  ")
        return printable(f"{self.id}: {self.verdict}\n  {body}")


class PaperVerdict(Verdict):
    """A verdict whose text is the package's own, so L_red and l12 are typeset as symbols."""


class Verdicts(tuple[Verdict, ...]):
    """Verdicts in order. A notebook shows them as a table."""

    @property
    def ok(self) -> bool:
        return all(verdict.ok for verdict in self)

    def _repr_html_(self) -> str:  # Notebooks typeset formulas, but not LaTeX's tables.
        rows = [("claim", "statement", "computed", "verdict")]
        rows += [(v.id, v.statement, v.computed, v.verdict) for v in self]
        cell = (
            '<td style="text-align:left"><span class="tex2jax_ignore mathjax_ignore">{}</span></td>'
        )
        cells = ("".join(cell.format(escape(printable(text))) for text in row) for row in rows)
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"

    def __repr__(self) -> str:
        return printable("\n".join(f"{v.id}: {v.verdict} ({v.computed})" for v in self))
