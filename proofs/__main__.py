"""Print each proof and execute its steps: python -m proofs [NAME]..."""

import sys
import textwrap
from importlib import import_module

NAMES = (
    "integral_formulas",
    "threshold_sums",
    "symmetries",
    "positivity",
    "symmetric_count",
    "bound_on_y",
    "bound_is_strict",
    "bound_is_sharp",
    "term_estimates",
    "range_of_x",
    "verdicts",
)


def run(name: str) -> bool:
    proof = import_module(f"proofs.{name}").proof
    print(f"{name}\n{'=' * len(name)}\n{proof.statement}\n")
    sound = True
    for number, step in enumerate(proof, 1):
        holds = step.holds is None or step.holds()
        sound &= holds
        outcome = "" if step.holds is None else ": passed" if holds else ": FAILED"
        print(f"{number}. [{step.kind}{outcome}]\n{textwrap.indent(step.text, '   ')}\n")
    return sound


if __name__ == "__main__":
    wanted = sys.argv[1:] or NAMES
    if not set(wanted) <= set(NAMES):
        sys.exit(f"choose from {', '.join(NAMES)}")
    failed = [name for name in wanted if not run(name)]
    print(f"FAILED: {', '.join(failed)}" if failed else "Every computed step and control passed.")
    sys.exit(bool(failed))
