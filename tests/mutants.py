"""Named faults that `claims` or the proofs must catch: python -m tests.mutants [WORD]...

Each is put into a scratch copy of the package, where the claim or the proof named beside it is run.
A crash is not a catch: some step has to fail.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent


class Fault(NamedTuple):
    name: str
    right: str
    wrong: str
    catcher: str  # The id of a claim, or the name of a proof.


FAULTS = {
    "algebra/quantities.py": [
        Fault(
            "eta_max is 7xy/(1 + √(1+y))",
            'ratio("xy") / (1 + root()) ** 2',
            '7 * ratio("xy") / (1 + root())',
            "open-problem",
        ),
        Fault(
            "l12 and l21 are exchanged",
            '"l12": (("n12",), ("pivot",)),\n    "l21": (("n21",)',
            '"l12": (("n21",), ("pivot",)),\n    "l21": (("n12",)',
            "probe-reduction",
        ),
        Fault("cop uses xy", 'ratio("y_over_x") /', 'ratio("xy") /', "efficiency-formula"),
        Fault("the power is doubled", '_factor") / 4', '_factor") / 2', "efficiency-formula"),
    ],
    "algebra/elimination.py": [
        Fault("a path is reversed", "multiply(block, rest)", "multiply(rest, block)", "symmetries"),
        Fault(
            "a path replaces the direct link",
            "add(kept[i, j], path) if (i, j) in kept else path",
            "path",
            "probe-reduction",
        ),
        Fault(
            "the probe's response is reversed",
            "multiply(inverse, inflow)",
            "multiply(inflow, inverse)",
            "probe-reduction",
        ),
    ],
    "forms/compact.py": [
        Fault("the compact x is 1/x", '"x": l21 / l12', '"x": l12 / l21', "efficiency-formula"),
        Fault("a compact moment is short", "2 * (u * a1)", "(u * a1)", "probe-reduction"),
    ],
    "algebra/moments.py": [
        Fault("m₂ lacks a factor 2", "+ 2 * a2", "+ a2", "linear-response"),
        Fault("Fermi's whole moment is π²/6", "** 2 / 3", "** 2 / 6", "probe-reduction"),
    ],
    "forms/collecting.py": [
        Fault("a factor loses its sign", "number *= way**power", "pass", "probe-reduction"),
    ],
    "forms/series/approach.py": [
        Fault("a narrow window is off", "(j + k + 1)", "(j + k + 2)", "open-problem"),
    ],
    "forms/nonlinear.py": [
        Fault("heat is energy", "[e - mu * n, n, e]", "[e, n, e]", "sum-rules"),
    ],
    "algebra/efficiency.py": [
        Fault("h(x) is halved", "return 4 * x /", "return 2 * x /", "carnot-boundary"),
    ],
    "algebra/kernel.py": [
        Fault("the direct term is doubled", "** 2 / 2", "** 2", "positivity.py"),
        Fault(
            "κ₁₂ and κ₂₁ are exchanged",
            "int(l21[0, 1, 2]), int(l12[0, 1, 2])",
            "int(l12[0, 1, 2]), int(l21[0, 1, 2])",
            "probe-reduction",
        ),
    ],
    "algebra/integrands.py": [
        Fault("integrals() adds", "b11[power] - integ", "b11[power] + integ", "triple-integrals"),
    ],
    "arrays/general.py": [
        Fault(
            "a window loses the whole axis",
            "m.where(holds_mu, _ZERO)",
            "m.where(~holds_mu, _ZERO)",
            "probe-reduction",
        ),
    ],
    "arrays/sums.py": [
        Fault(
            "the last mass is misplaced", "in pair), _TWO]", "in pair), _ONE]", "probe-reduction"
        ),
    ],
    "model/sequences.py": [
        Fault("P5 is never counted", "{2, 3, 4, 5}) < 3", "{2, 3, 4}) < 3", "symmetric-count"),
    ],
    "growth/terms.py": [
        Fault(
            "only regimes with one large gap",
            "for size in range(switches + 1):",
            "for size in (1,):",
            "range_of_x",
        ),
        Fault(
            "a window's own energies count as above it",
            "sum(counts[window + 1 :])",
            "sum(counts[window:])",
            "term_estimates",
        ),
        Fault("a gamma integral is off", "** (k + 1))", "** k)", "term_estimates"),
        Fault(
            "terms lose their weight",
            "weight * term.coefficient",
            "term.coefficient",
            "scaling-law",
        ),
    ],
    "growth/laws.py": [
        Fault(
            "the law is 1000·d⁵ too large",
            "_tidy(n21.times(n12, -1))",
            "_tidy(n21.times(n12, -1).times(Law(sp.S(1000), sp.S(5), sp.S.Zero)))",
            "scaling-law",
        ),
        Fault(
            "the law of y is doubled",
            "_tidy(y)",
            "_tidy(y._replace(coefficient=2 * y.coefficient))",
            "scaling-law",
        ),
        Fault(
            "the gaps miss the maximum", "shares[j] / weights[j]", "1 / weights[j]", "scaling-law"
        ),
    ],
    "growth/curves.py": [
        Fault(
            "a curve's power is lost",
            "return rate, power, logs",
            "return rate, 0 * power, logs",
            "range_of_x",
        ),
    ],
    "growth/certificates.py": [
        Fault("a mean may use any term", "other in below for", "True for", "range_of_x"),
        Fault("terms may be fractions", "type(e) is int and ", "", "range_of_x"),
        Fault("terms need no step", "], axis=0).all():", "], axis=0).any():", "range_of_x"),
    ],
    "checking/manuscript/logic.py": [
        Fault("an open guard is forgotten", "        lacking.append(guard)\n", "", "verdicts"),
        Fault("a link fails without a value", "if has_value and found", "if found", "verdicts"),
        Fault("what is not real is left out", " and not self.unreal", "", "verdicts"),
    ],
    "checking/manuscript/statements.py": [
        Fault(
            "log 0 has a value", ".LOGARITHM: POSITIVE", ".LOGARITHM: POSITIVE | ZERO", "verdicts"
        ),
    ],
    "model/polygon.py": [
        Fault("the slant has no x", "(asymmetry - 1) / (asymmetry + 1)", "way / 2", "open-problem"),
        Fault("the cycle is reversed", "(k + way) % size", "(k - way) % size", "any_terminals"),
    ],
    "growth/factors.py": [
        Fault("a gain is dropped", "((0, 2, 1), (0, 1, 2))", "((0, 2, 1),)", "enclosures"),
        Fault(
            "the upper line is the lower",
            "found.lower(), found.upper())",
            "found.upper(), found.lower())",
            "enclosures",
        ),
    ],
    "growth/enclosures.py": [
        Fault("a chord does not sag", "q * v.exp() + sag", "q * v.exp() - sag", "enclosures"),
        Fault(
            "no cell counts",
            "worst = max(worst, ratio.upper())",
            "worst = min(worst, ratio.upper())",
            "enclosures",
        ),
        Fault(
            "a cell may leave gains out",
            "listed == list(range(len(self.gains)))",
            "bool(listed)",
            "enclosures",
        ),
        Fault(
            "a mean may use a term twice",
            "range(len(self.keys)))) == len(mean.terms)",
            "range(len(self.keys))))",
            "enclosures",
        ),
        Fault(
            "the least corner counts",
            "return max(load.upper() for",
            "return min(load.upper() for",
            "enclosures",
        ),
        Fault(
            "P is too large",
            "(Fraction(level) - 1) * value",
            "Fraction(level) * value",
            "enclosures",
        ),
    ],
    "forms/signs.py": [
        Fault("terms never cancel", "any(a * b < 0 for", "all(a * b < 0 for", "verdicts"),
    ],
}


def command(catcher):
    """A proof is named by its file, with the suffix where a claim has the same name."""
    if "-" in catcher:
        return ["railswitch_exact", "claims", catcher]
    return ["proofs", catcher.removesuffix(".py")]


def run(catcher, path=None, fault=None):
    """The exit status, and whether a step failed."""
    with tempfile.TemporaryDirectory() as scratch:
        for folder in ("railswitch_exact", "proofs"):
            shutil.copytree(ROOT / folder, Path(scratch, folder))
        if fault:
            file = Path(scratch, "railswitch_exact", path)
            file.write_text(file.read_text("utf-8").replace(fault.right, fault.wrong), "utf-8")
        done = subprocess.run(
            [sys.executable, "-m", *command(catcher)], cwd=scratch, capture_output=True, text=True
        )
    failed = [line for line in done.stdout.splitlines() if "FAILED" in line]
    return done.returncode, any("the computation ends" not in line for line in failed)


def main(words):
    chosen = [
        (path, fault)
        for path, faults in FAULTS.items()
        for fault in faults
        if all(word in f"{path} {fault.name}" for word in words)
    ]
    catchers = sorted({fault.catcher for _, fault in chosen})
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        if broken := [
            c for c, ran in zip(catchers, pool.map(run, catchers), strict=True) if any(ran)
        ]:
            return f"These fail with no fault put in: {', '.join(broken)}"
        outcomes = pool.map(lambda pair: run(pair[1].catcher, *pair), chosen)
        caught = 0
        for (path, fault), outcome in zip(chosen, outcomes, strict=True):
            caught += outcome == (1, True)
            word = "caught" if outcome == (1, True) else "MISSED"
            print(f"{word} by {fault.catcher}: {fault.name} ({path})", flush=True)
    print(f"{caught} of {len(chosen)} faults were caught.")
    return int(not chosen or caught < len(chosen))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
