"""A computed verdict on every statement of the paper."""

from __future__ import annotations

from collections.abc import Iterable

from ...display import Progress, silent
from ...errors import NoRidgeError, unknown
from ..verdicts import BY_STRENGTH, UNDECIDED, PaperVerdict, Verdict, Verdicts
from . import carnot, counting, extremes, formalism
from .evidence import Check, Evidence, Paper, printed

CHECKS: dict[str, Check] = {
    "sum-rules": formalism.sum_rules,
    "linear-response": formalism.linear_response,
    "block-symmetry": formalism.block_symmetry,
    "operator-tables": formalism.operator_tables,
    "probe-reduction": formalism.probe_reduction,
    "determinant-integral": formalism.integral_formulas,
    "triple-integrals": formalism.integral_formulas,
    "kernel-parts": formalism.kernel_parts,
    "efficiency-formula": formalism.efficiency_formula,
    "time-reversal": formalism.time_reversal,
    "terminal-swap": formalism.terminal_swap,
    "symmetric-realizations": formalism.symmetric_realizations,
    "positivity": counting.positivity,
    "sequence-count": counting.sequence_count,
    "symmetric-count": counting.symmetric_count,
    "one-switch": counting.one_switch,
    "two-switch-asymmetry": counting.two_switch_asymmetry,
    "two-switch-bounded": extremes.two_switch_bounded,
    "unbounded-set": extremes.unbounded_set,
    "scaling-law": extremes.scaling_law,
    "scaling-exponents": extremes.scaling_exponents,
    "carnot-boundary": carnot.carnot_boundary,
    "efficiency-on-ridge": extremes.efficiency_on_ridge,
    "open-problem": carnot.open_problem,
}


def judge(claim: str, paper: Paper) -> Verdict:
    evidence = Evidence(paper, claim)
    try:
        verdict, computed = CHECKS[claim](evidence)
    except NoRidgeError as error:
        evidence.check(False, f"the ridge exists ({error})")
    except Exception as error:  # One broken computation must not hide the other verdicts.
        evidence.check(False, f"the computation ends ({type(error).__name__}: {error})", UNDECIDED)
    if evidence.failures:
        verdict, computed = min(evidence.failures, key=lambda f: BY_STRENGTH.index(f[0]))
    statement, equation = paper[claim]["statement"], paper[claim]["equation"]
    return PaperVerdict(claim, verdict, statement, computed, "\n".join(evidence.lines), equation)


def claims(ids: str | Iterable[str] = (), *, progress: Progress = silent) -> Verdicts:
    """Check the paper's statements: all of them, or those with the given ids.

    >>> claims("symmetric-count")[0].verdict
    'proved'
    """
    wanted = ([ids] if isinstance(ids, str) else list(ids)) or list(CHECKS)
    for claim in wanted:
        if claim not in CHECKS:
            raise unknown("claim", claim, CHECKS)
    paper, verdicts = printed(), []
    for done, claim in enumerate(wanted):
        progress(done, len(wanted))
        verdicts.append(judge(claim, paper))
    return Verdicts(verdicts)
