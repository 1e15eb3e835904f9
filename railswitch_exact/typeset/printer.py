"""SymPy's LaTeX printer, taught the paper's notation."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal, localcontext
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.conventions import split_super_sub
from sympy.printing.latex import LatexPrinter

from .notation import Name, in_order
from .text import GREEK, escape

SIGNS = (sp.Integral, sp.Sum)
_RESULTS = {
    "eta_max": r"\eta_{\max}/\eta_{\mathrm{C}}",
    "eta_max_power": r"\eta(P_{\max})/\eta_{\mathrm{C}}",
    "max_power": r"P_{\max}/(\delta\beta)^2",
    "cop": r"\eta^{\mathrm{r}}_{\max}/\eta^{\mathrm{r}}_{\mathrm{C}}",
    "conductance": "G",
    "thermopower": "S",
    "peltier": r"\Pi",
    "heat_conductance": r"\kappa",
    "L_red": r"L_{\mathrm{red}}",
    "onsager": "L",
    "psi": r"\psi(E)",
    "x_max": r"x_{\max}",
    "x_min": r"x_{\min}",
    "dmu": r"\mathrm{d}\mu",
    "dvolume": r"\mathrm{d}^3\varepsilon\,",
    "f_mean": r"\bar{f}",
    "f_delta": r"\Delta f",
    "power": "P",
    "efficiency": r"\eta",
    "carnot": r"\eta_{\mathrm{C}}",
    "efficiency_over_carnot": r"\eta/\eta_{\mathrm{C}}",
    "entropy_production": r"\dot{S}",
}
_RESULT_PATTERNS = (
    (r"tau(\d)(\d)|tau(\d+)_(\d+)", r"\\tau_{\1\3\\gets \2\4}(E)"),
    (r"([KQTL])(\d+)_(\d+)", r"\1_{\2,\3}"),
    (r"L(\d+)__(\d+)", r"L_{\1}^{(\2)}"),
    (r"L(\d+)_(\d+)__(\d+)", r"L_{\1,\2}^{(\3)}"),
    (r"edge(\d+)", r"E^{(\1)}"),
    (r"R(\d+)__(\d+)", r"R^{(\1)}_{\2}"),
    (r"Rbar(\d+)__(\d+)", r"\\bar R^{(\1)}_{\2}"),
    (r"w(\d)__(\d+)_(\d+)", r"w^{(\1)}_{\2,\3}"),
    (r"H__q_(\d+)", r"H^q_{\1}"),
    (r"H__rho_(\d+)", r"H^\\rho_{\1}"),
)
_PATTERNS = (
    (r"DeltaE_(\d+)", r"\\Delta E_{\1}"),
    (r"delta_(beta|mu)", r"\\delta\\\1"),
    (r"tautilde(\d+)", r"\\tilde\\tau_{\1}"),
)
_GREEK_COMMAND = re.compile(rf"\\((?:var)?(?:{'|'.join(GREEK.values())}))(?![a-zA-Z])")

# The letters that need no package. Any other word is set as it is spelt.
_LETTERS = {name: f"\\{name}" for name in (*GREEK.values(), "hbar", "ell", "aleph", "wp")}
_LETTERS |= {f"var{n}": f"\\var{n}" for n in ("epsilon", "theta", "pi", "rho", "sigma", "phi")}
_LETTERS |= {"eps": r"\varepsilon", "lamda": r"\lambda", "Lamda": r"\Lambda"}
_ACCENTED = re.compile(rf"([A-Za-z]|{'|'.join(_LETTERS)})(hat|bar|tilde|vec|dot|ddot|prime)")


def _word(word: str) -> str:
    """As in SymPy, Ehat is Ê. But only a single letter takes an accent, so Elocal is a word."""
    if word in _LETTERS or not (match := _ACCENTED.fullmatch(word)):
        return _LETTERS.get(word, word)
    letter = _word(match[1])
    return f"{{{letter}}}'" if match[2] == "prime" else f"\\{match[2]}{{{letter}}}"


class Printer(LatexPrinter):
    """`names` maps a symbol's name to the LaTeX that the user wants for it."""

    def __init__(self, names: Mapping[str, str]) -> None:
        super().__init__({"mat_str": "bmatrix", "mat_delim": "", "ln_notation": True})
        self.names = names
        self.seen: set[str] = set()

    def name(self, name: str, is_result: bool) -> str:
        self.seen.add(name)
        if name in self.names:
            return self.names[name]
        if is_result and name in _RESULTS:
            return _RESULTS[name]
        for pattern, template in (*(_RESULT_PATTERNS if is_result else ()), *_PATTERNS):
            if match := re.fullmatch(pattern, name):
                return match.expand(template)
        plain = re.sub(r"_\{(\w+)\}", r"_\1", _GREEK_COMMAND.sub(r"\1", name))
        plain = GREEK.get(plain[:1], plain[:1]) + plain[1:]
        if re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", plain):
            first, _, subscripts = split_super_sub(plain)
            below = " ".join(map(_word, subscripts))
            return _word(first) + (f"_{{{below}}}" if below else "")
        return rf"\text{{{escape(name, breakable=False)}}}"

    def _as_ordered_terms(self, expr: sp.Add, order: str | None = None) -> list[sp.Expr]:
        return in_order(super()._as_ordered_terms(expr, order))

    def _print_Indexed(self, entry: sp.Indexed) -> str:
        return f"{self._print(entry.base.label)}_{{{','.join(map(self._print, entry.indices))}}}"

    def _print_lowergamma(self, call: sp.Expr, exp: str | None = None) -> str:
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"\gamma({sp.nsimplify(call.args[0])}, {self._print(call.args[1])}){power}"

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return self.name(symbol.name, isinstance(symbol, Name))

    def _print_Function(self, call: sp.Expr, exp: str | None = None) -> str:
        if not isinstance(call, AppliedUndef):
            return str(super()._print_Function(call, exp))
        name = r"\det" if call.name == "det" else self.name(call.name, True)
        text = name + self._print(sp.Tuple(*call.args))
        return text if exp is None else f"{text}^{{{exp}}}"

    def _print_NaN(self, _: sp.Expr) -> str:
        return r"\text{undefined}"

    def _print_Tuple(self, items: sp.Tuple) -> str:
        text = ", ".join(map(self._print, items))
        return rf"\left({text}\right)" if re.search(r"\\(frac|left|sqrt)|\^", text) else f"({text})"

    def _print_Rational(self, number: sp.Rational) -> str:
        typed = str(number_text(number))
        if number.q >= 10 and "/" not in typed:
            return decimal(typed)
        return str(super()._print_Rational(number))

    def _print_Piecewise(self, function: sp.Piecewise) -> str:
        *conditions, last = (condition for _, condition in function.args)
        is_step = last == sp.true and all(isinstance(c, sp.StrictLessThan) for c in conditions)
        if not is_step or len({condition.lhs for condition in conditions}) != 1:
            return str(super()._print_Piecewise(function))
        energy = self._print(conditions[0].lhs)
        edges = [self._print(condition.rhs) for condition in conditions]
        ranges = [f"{energy} < {edges[0]}"]
        ranges += [rf"{a} \le {energy} < {b}" for a, b in pairwise(edges)]
        ranges.append(rf"{energy} \ge {edges[-1]}")
        rows = [
            f"{self._print(value)}, & {r}"
            for (value, _), r in zip(function.args, ranges, strict=True)
        ]
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"

    def measure(self, integral: sp.Integral | sp.Sum) -> str:
        """The signs of a sum or an integral. As in the paper, the differentials come first."""
        if isinstance(integral, sp.Sum):
            ranges = (map(self._print, limit) for limit in reversed(integral.limits))
            return " ".join(r"\sum_{{{}={}}}^{{{}}}".format(*parts) for parts in ranges)
        signs = []
        for variable, *ends in integral.limits:
            span = "_{{{}}}^{{{}}}".format(*map(self._print, ends)) if len(ends) == 2 else ""
            signs.append(rf"\int{span}\!\mathrm{{d}}{self._print(variable)}\,")
        return " ".join(signs)

    def _print_Integral(self, integral: sp.Integral) -> str:
        body = self._print(integral.function)
        body = rf"\left({body}\right)" if integral.function.is_Add else body
        return f"{self.measure(integral)} {body}"

    _print_Sum = _print_Integral

    def _print_Mul(self, product: sp.Expr) -> str:
        *others, last = sorted(sp.Mul.make_args(product), key=lambda f: isinstance(f, SIGNS))
        if not isinstance(last, SIGNS):
            return str(super()._print_Mul(product))
        factor = sp.Mul(*others)  # It stands in front of the integral, not under it.
        front = "-" if factor == -1 else self._print(factor)
        front = rf"\left({front}\right)" if factor.is_Add or factor.has(*SIGNS) else front
        return f"{front} {self._print(last)}"

    def _needs_mul_brackets(self, expr: sp.Basic, first: bool = False, last: bool = False) -> bool:
        return bool(super()._needs_mul_brackets(expr, first, last)) and not (
            last and expr.is_Piecewise
        )

    def doprint(self, expr: sp.Basic) -> str:
        return str(self._print(sp.sympify(expr, strict=True)))


def decimal(text: str) -> str:
    """A decimal such as 1.5e-7, with its power of ten written out."""
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return mantissa
    power = f"10^{{{int(exponent)}}}"
    return power if mantissa == "1" else rf"{mantissa} \times {power}"


def number_text(value: sp.Expr) -> int | str:
    """An exact value as it would be typed: a decimal if it has one."""
    if value.is_Integer:
        return int(value)
    if value.is_Rational and pow(10, value.q.bit_length(), value.q) == 0:
        with localcontext(prec=value.p.bit_length() + value.q.bit_length()):
            return str(Decimal(value.p) / value.q).lower()
    return str(value.xreplace({sp.E: sp.exp(1, evaluate=False)}))
