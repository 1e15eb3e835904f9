"""Bounds on a formula along a ray, which let an integral to infinity be cut off with certainty.

With s ≥ 0 the distance along the ray, a bound (c, r) stands for c·e^{rs}.
"""

from __future__ import annotations

import math
from contextlib import suppress

import sympy as sp
from flint import arb

from ..balls import to_ball

s = sp.Dummy("s", nonnegative=True)
Bound = tuple[arb, arb]
_SLOW = 1000  # A power of s is bounded by a multiple of e^{s/this}.


class UnboundedError(Exception):
    """No bound was found on this ray. One that starts further out may have one."""


def upper(expr: sp.Expr) -> Bound:
    """A bound above on |expr|."""
    if (terms := _coefficients(expr)) is not None:
        size = sum(abs(c) * math.factorial(k) * _SLOW**k for k, c in enumerate(terms))
        return arb(size), arb(len(terms) > 1) / _SLOW
    if expr.is_Add:
        sizes, rates = zip(*map(upper, expr.args), strict=True)
        return sum(sizes), max(rate.upper() for rate in rates)
    if expr.is_Mul:
        sizes, rates = zip(*map(upper, expr.args), strict=True)
        return math.prod(sizes), sum(rates)
    if expr.is_Pow and expr.exp.is_number:
        return _raised((upper if expr.exp > 0 else lower)(expr.base), expr.exp)
    if isinstance(expr, sp.exp):
        return _exponential(expr.exp)
    if isinstance(expr, sp.sin | sp.cos | sp.tanh | sp.atan):
        return arb(2), arb(0)
    if isinstance(expr, sp.sinh | sp.cosh):
        return upper(sp.Add(*(sp.exp(way * expr.args[0]) for way in (1, -1)), evaluate=False))
    if isinstance(expr, sp.Abs):
        return upper(expr.args[0])
    if isinstance(expr, sp.log):  # |log a| ≤ (a^δ + a^{−δ})/δ.
        delta = sp.Rational(1, _SLOW)
        (a, p), (b, q) = _raised(upper(expr.args[0]), delta), _raised(lower(expr.args[0]), -delta)
        return (a + b) * _SLOW, max(p.upper(), q.upper())
    raise UnboundedError


def lower(expr: sp.Expr) -> Bound:
    """A bound below on |expr|, which is positive."""
    if (terms := _coefficients(expr)) is not None:
        if not all(term * terms[0] >= 0 for term in terms) or terms[0].contains(0):
            raise UnboundedError
        return abs(terms[0]), arb(0)
    if expr.is_Mul:
        sizes, rates = zip(*map(lower, expr.args), strict=True)
        return math.prod(sizes), sum(rates)
    if expr.is_Pow and expr.exp.is_number:
        return _raised((lower if expr.exp > 0 else upper)(expr.base), expr.exp)
    if isinstance(expr, sp.exp):
        return _raised(_exponential(-expr.exp), sp.S.NegativeOne)
    if isinstance(expr, sp.cosh):
        return lower((sp.exp(expr.args[0]) + sp.exp(-expr.args[0])) / 2)
    if isinstance(expr, sp.Abs):
        return lower(expr.args[0])
    found = []
    for term in expr.args if expr.is_Add else ():
        with suppress(UnboundedError):
            size, rate = lower(term)
            # Only the terms that may have the other sign can take anything away.
            others = [upper(t) for t in expr.args if t is not term and not _same_sign(term, t)]
            if all(r <= rate for _, r in others) and (left := size - sum(c for c, _ in others)) > 0:
                found.append((left, rate))
    if found:
        return max(found, key=lambda bound: (bound[1].mid(), bound[0].mid()))
    raise UnboundedError


def _same_sign(term: sp.Expr, other: sp.Expr) -> bool:
    if term.is_nonnegative:
        return bool(other.is_nonnegative)
    return bool(term.is_nonpositive and other.is_nonpositive)


def _coefficients(expr: sp.Expr) -> list[arb] | None:
    """Those of a polynomial in s, the constant first."""
    if not expr.is_polynomial(s):
        return None
    return [to_ball(term) for term in sp.Poly(expr, s).all_coeffs()[::-1]]


def _raised(bound: Bound, exponent: sp.Expr) -> Bound:
    power = to_ball(exponent)
    return bound[0] ** power, bound[1] * power


def _exponential(exponent: sp.Expr) -> Bound:
    if (terms := _coefficients(exponent)) is not None:
        if all(term <= 0 for term in terms[2:]):
            return terms[0].exp(), [*terms, arb(0)][1]
    elif exponent.is_nonpositive:
        return arb(1), arb(0)
    elif (bound := upper(exponent))[1] <= 0:
        return bound[0].exp(), arb(0)
    raise UnboundedError
