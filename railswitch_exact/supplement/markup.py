"""A theorem of theory/, from its Markdown to LaTeX."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from .. import theory
from ..typeset.text import escape
from .draft import SOURCES

_FIXED = {"paragraph_open": "", "paragraph_close": "\n", "softbreak": "\n"}
_FIXED |= {"em_open": r"\emph{", "em_close": "}", "strong_open": r"\textbf{", "strong_close": "}"}


def theorem(name: str) -> str:
    """Its statement, any remarks, and its proof. Only the statement's equations get numbers."""
    title, remarks, statement, proof = theory.theorem(name)
    steps = _latex(theory.COMPUTED.sub(r"[`\1`](#computed) ", proof), "equation*")
    end = r"\end{equation*}"
    steps = steps.removesuffix(end) + r"\qedhere" + end if steps.endswith(end) else steps
    heading = rf"\begin{{theorem}}[{escape(title, breakable=False)}]\label{{{name}}}"
    parts = heading, _latex(statement), r"\end{theorem}", _latex(remarks)
    return "\n".join([*parts, r"\begin{proof}", steps, r"\end{proof}"])


def _latex(text: str, display: str = "equation") -> str:
    found = ""
    for block in MarkdownIt().use(dollarmath_plugin).parse(text):
        if block.type == "math_block":
            # It belongs to the sentence before it.
            found = found.rstrip() + f"\n\\begin{{{display}}}{block.content}\\end{{{display}}}\n"
        elif block.type == "inline":
            goes_on = found.endswith(f"{{{display}}}\n") and block.content[0] not in "[*"
            found += "\n" * (not goes_on) + "".join(_inline(block.children or ()))
        else:
            found += _FIXED[block.type]
    return found.strip()


def _inline(tokens: Iterable[Token]) -> Iterator[str]:
    closing = ""
    for token in tokens:
        if token.type == "link_open":
            opening, closing = _link(str(token.attrs["href"]))
            yield opening
        elif token.type == "link_close":
            yield closing
        elif token.type == "math_inline":
            yield f"${token.content}$"
        elif token.type in ("text", "code_inline"):
            text = escape(token.content, breakable=False)
            yield text if token.type == "text" else rf"\texttt{{{text}}}"
        else:
            yield _FIXED[token.type]


def _link(target: str) -> tuple[str, str]:
    if target == "#computed":
        return r"\computed{", "}"
    if target.endswith(".md"):
        return "", rf" (Theorem~\ref{{{target.removesuffix('.md')}}})"
    (key,) = (key for key, source in SOURCES.items() if source.address == target)
    return "", rf"~\cite{{{key}}}"
