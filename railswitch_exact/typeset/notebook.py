"""Line breaks for the plain SymPy expressions that we hand to a notebook.

IPython can hold a printer for one object, by its id. So the expression stays an ordinary one, and
how the user's other expressions are shown does not change.
"""

from __future__ import annotations

import sys
from collections import deque
from functools import partial
from typing import TypeVar

import sympy as sp

from .rendering import displayed

Formula = TypeVar("Formula", bound=sp.Basic)
_PAGE = 400.0  # Points.
_REMEMBERED = 256
_kept = deque[sp.Basic]()  # While an object is here, no other can take its id.


def fitted(formula: Formula) -> Formula:
    """The same object. If a notebook is running, it will show it in lines that fit the page."""
    ipython = sys.modules.get("IPython")
    if formula.args and ipython and (shell := ipython.get_ipython()):
        printers = shell.display_formatter.formatters["text/latex"].singleton_printers
        if id(formula) not in printers:
            printers[id(formula)] = partial(displayed, width=_PAGE)
            _kept.append(formula)
        if len(_kept) > _REMEMBERED:
            printers.pop(id(_kept.popleft()), None)
    return formula
