"""Random statements, and their truth by an evaluator that shares no code with the package.

`python -m tests.checking.oracle COUNT [SEED]` is the long run of tests/checking/test_soundness.py.
"""

import operator
import random
import re
import sys
import time
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise, product

import railswitch_exact as rs
from tests import reference
from tests.reference import P, mp

NAMES = ["x", "x", "x", "y", "l12", "l21", "l11", "l22", "eta_max", "D", "E_1", "DeltaE_0"]
NUMBERS = ["0", "1", "1", "1", "2", "3", "0.5", "0.01", "1.2", "10", "1e6"]
SEQUENCES = ["12", "13", "16", "61", "23", "45", "121", "161", "234", "235", "423", "614", "2345"]
SEQUENCES += ["2314", "5213", "4126"]
OPERATIONS = ["+", "-", "-", "*", "/", "^2", "^2", "^3", "^-1", "^(1/3)", "exp"]
OPERATIONS += ["sqrt", "log", "sqrt", "log", "abs"]
GAPS = ["1", "2", "0.3", "0.02", "7", "0.0004", "25"]
COMPARE = {"<": [-1], "<=": [-1, 0], "==": [0], "=": [0], ">=": [0, 1], ">": [1]}
TEX = {"l12": "l_{12}", "l21": "l_{21}", "l11": "l_{11}", "l22": "l_{22}", "<=": r"\le", "==": "="}
TEX |= {"eta_max": r"\eta_{\rm max}", "DeltaE_0": r"\Delta E_0", ">=": r"\geq", "/": r"\frac{A}{B}"}
TEX |= {
    "+": "(A + B)",
    "-": r"\left[A - B\right]",
    "*": r"[1 (A) \, (B)]",
    "abs": r"\left|A\right|",
}
TEX |= {"^2": "[A]^2", "^3": "[A]^{3}", "^-1": "[A]^{-1}", "^(1/3)": r"\sqrt[3]{A}"}
TEX |= {"exp": "e^{A}", "sqrt": r"\sqrt{A}", "log": r"[\ln(A)]", "1e6": "(10^6)"}
TEX |= {"1e-20": "(10^{-20})", "2e-20": r"(2 \times 10^{-20})"}


class Undefined(Exception):
    pass


class Unreal(Exception):
    pass


class Unsure(Exception):
    pass


def fermi_moments(gaps, mu):
    def tail(u):
        f, g = 1 / (1 + mp.exp(u)), mp.log1p(mp.exp(-u))
        return f, u * f + g, u * u * f + 2 * u * g - 2 * mp.re(mp.polylog(2, -mp.exp(-u)))

    tails = [*map(tail, accumulate(map(mp.mpf, gaps), initial=-mp.mpf(mu))), (0, 0, 0)]
    return [list(map(operator.sub, a, b)) for a, b in pairwise(tails)]


@lru_cache(maxsize=4096)
def moments(gaps, statistics, mu, digits):
    if statistics == "fermi":
        return fermi_moments(gaps, mu)
    rows = reference.boltzmann_moments(gaps)
    rows = [(t, q - mu * t, k - 2 * mu * q + mu * mu * t) for t, q, k in rows]
    return [[mp.exp(mu) * value for value in row] for row in rows]


def quantities(sequence, gaps, statistics, mu):
    """By the paper's definitions. A name that is left out has no value."""
    matrices, rows = [P[k] for k in sequence], moments(gaps, statistics, mu, mp.dps)
    (k, q), (_, t) = reference.block(matrices, rows, 1, 1).tolist()
    found = {"D": k * t - q * q, "E_1": mp.mpf(gaps[0]), "DeltaE_0": mp.mpf(gaps[0])}
    if not reference.conducts(sequence):
        return found | dict.fromkeys(reference.ENTRIES, mp.zero)
    return found | reference.reduced(matrices, rows, probes=[] if set(sequence) <= {1, 6} else [1])


def added(a, b):
    """A sum. What cancels to half the working digits is an exact zero."""
    return mp.zero if abs(a + b) <= mp.sqrt(mp.eps) * abs(a) else a + b


def value(tree, names):
    if isinstance(tree, str):
        if tree[0].isdigit():
            return mp.mpf(tree)
        if tree not in names:
            raise Undefined
        return names[tree]
    kind, *parts = tree
    a, b = [*(value(part, names) for part in parts), None][:2]
    if (kind, a) in (("log", 0), ("^-1", 0)) or (kind, b) == ("/", 0):
        raise Undefined
    if kind in ("sqrt", "log", "^(1/3)") and a < 0:
        raise Unreal
    if kind == "exp" and a and not 1e-12 < abs(a) < 100:
        raise Unsure
    return {
        "+": lambda: added(a, b),
        "-": lambda: added(a, -b),
        "*": lambda: a * b,
        "/": lambda: a / b,
        "^2": lambda: a * a,
        "^3": lambda: a**3,
        "^-1": lambda: 1 / a,
        "^(1/3)": lambda: mp.cbrt(a),
        "sqrt": lambda: mp.sqrt(a),
        "log": lambda: mp.log(a) if added(a, -1) else mp.zero,
        "exp": lambda: mp.exp(a),
        "abs": lambda: abs(a),
    }[kind]()


def text(tree):
    if isinstance(tree, str):
        return tree
    kind, *parts = tree
    a, b = [*map(text, parts), None][:2]
    return f"({a} {kind} {b})" if b else f"({a}){kind}" if kind[0] == "^" else f"{kind}({a})"


def latex(tree):
    if isinstance(tree, str):
        return TEX.get(tree, tree)
    kind, *parts = tree
    return TEX[kind].replace("A", "#").replace("B", latex(parts[-1])).replace("#", latex(parts[0]))


def truth(chain, sequence, gaps, statistics, mu):
    """True, False, or the kind of exception. Two precisions must agree."""
    answers = set()
    extreme = max(*(-mp.log10(gap) for gap in map(mp.mpf, gaps)), sum(map(mp.mpf, gaps)) / 2)
    if extreme > (12 if statistics == "fermi" else 150):
        return Unsure
    for digits in (80 + 24 * int(extreme), 120 + 36 * int(extreme)):
        with mp.workdps(digits + 4 * max(map(len, gaps))):
            try:
                names = quantities(sequence, gaps, statistics, mu)
                sides = [value(side, names) for side in chain[::2]]
                signs = [mp.sign(added(a, -b)) for a, b in pairwise(sides)]
                answers.add(all(s in COMPARE[op] for s, op in zip(signs, chain[1::2], strict=True)))
            except (Undefined, Unreal, Unsure) as error:
                answers.add(type(error))
            except ZeroDivisionError:  # l12 = 0, which rounding may or may not show.
                answers.add(Unsure)
    return answers.pop() if len(answers) == 1 else Unsure


def formula(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(
            [rng.choice(NAMES), rng.choice(NAMES), ("-", "x", "1"), rng.choice(NUMBERS)]
        )
    kind = rng.choice(OPERATIONS)
    return kind, *(formula(rng, depth - 1) for _ in range(1 + (len(kind) == 1)))


def by_construction(rng):
    """A chain, and whether it holds wherever it has a value."""
    u, v = formula(rng, 1), formula(rng, 1)
    bump = ("+", ("^2", u), "1")
    return rng.choice(
        [
            ([("^2", u), ">=", "0"], True),
            ([("^2", ("sqrt", u)), "==", u], True),
            ([("exp", ("log", u)), "==", u], True),
            ([("/", ("*", u, v), v), "==", u], True),
            ([("log", ("*", bump, bump)), "==", ("*", "2", ("log", bump))], True),
            (["0", "<", ("^-1", bump), "<=", "1"], True),
            ([("sqrt", ("^2", u)), ">=", u], True),
            ([("*", "2", ("*", u, v)), "<=", ("+", ("^2", u), ("^2", v))], True),
            ([u, "<", u], False),
            ([("log", bump), "<", "0"], False),
            ([("^2", ("+", u, "1e-20")), "==", ("+", ("^2", u), ("*", "2e-20", u))], False),
            ([v, "<=", v, "<", ("-", v, ("^2", u))], False),
        ]
    )


def case(rng):
    holds = None
    if rng.random() < 0.3:
        chain, holds = by_construction(rng)
    else:
        chain = [formula(rng, rng.choice([1, 2, 2, 3]))]
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            side = rng.choice(["0", "0", rng.choice(NUMBERS), formula(rng, 1)])
            chain += [rng.choice(["<", "<=", ">", ">", ">=", ">=", "="]), side]
    claim = {"statement": " ".join(map(rng.choice([text, text, latex]), chain))}
    claim |= rng.choice([{}] * 6 + [{"mu": 1}, {"statistics": "fermi", "mu": rng.choice([0, 1])}])
    if rng.random() < 0.15:
        claim["switches"] = n = rng.choice([1, 1, 2])
        sequences = [s for s in product(P, repeat=n + 1) if all(a != b for a, b in pairwise(s))]
    else:
        claim["sequence"] = rng.choice(SEQUENCES)
        sequences = [tuple(map(int, claim["sequence"]))]
    n = len(sequences[0]) - 1
    pool = GAPS[:3] if "statistics" in claim else GAPS
    points = [tuple(rng.choices(pool, k=n)) for _ in range(6 if len(sequences) == 1 else 2)]
    if len(sequences) > 30 or rng.random() < 0.4:
        claim["gaps"], points = list(points[0]), points[:1]
    elif n < 3 and rng.random() < 0.3:
        claim["gaps"] = [sorted(rng.sample(GAPS[:4], 2), key=float) for _ in range(n)]
        inside = [
            [a, b, *(f"{rng.uniform(float(a), float(b)):.3f}" for _ in "ab")]
            for a, b in claim["gaps"]
        ]
        points = list(product(*inside))
    return claim, chain, holds, sequences, points


def compare(rng):
    """Check one random claim. Returns how it ended; raises if the verdict is wrong."""
    claim, chain, holds, sequences, points = case(rng)
    setting = claim.get("statistics", "boltzmann"), claim.get("mu", 0)
    try:
        (found,) = rs.check([claim], seconds=10)
    except rs.InputError as error:
        # Only a part that is the same for every model may be refused.
        if not re.search("real|zero|finite|too large", str(error)):
            raise
        return "refused"
    table = [[truth(chain, s, gaps, *setting) for gaps in points] for s in sequences]
    kept = {answer for row in table if set(row) != {Undefined} for answer in row}
    message = claim, str(found), kept
    is_point = isinstance(claim.get("gaps", [[]])[0], str)
    if found.ok:
        assert holds is not False and kept and kept <= {True, Unsure}, message
    elif found.verdict == "refuted":
        witness = re.search(r"eval ([\d,]+) .*--gaps (\S+)", found.evidence)
        if is_point:
            assert kept & {False, Unsure} or {Unreal, True} <= kept, message
        elif witness:
            sequence, gaps = tuple(map(int, witness[1].split(","))), tuple(witness[2].split(","))
            for gap, (low, high) in zip(gaps, claim.get("gaps", ()), strict=False):
                assert Fraction(low) <= Fraction(gap) <= Fraction(high), message
            wanted = Unreal if "not real" in found.computed else False
            answer = truth(chain, sequence, gaps, *setting) if len(witness[2]) < 200 else Unsure
            assert answer in (wanted, Unsure), (*message, answer)
            if answer is Unsure:
                return "refuted out of the oracle's reach"
        else:
            return "refuted without a point for eval"
        assert not holds or "not real" in found.computed, message
    elif is_point:
        assert False not in kept and kept != {True}, message
    if found.verdict == "undecided":
        return "undecided, with values" if kept <= {True, False} and kept else "undecided, without"
    return found.verdict


def compare_constant(rng):
    """As `compare`, for a limit, or the largest or least x, against a number near the truth."""
    sequence = tuple(map(int, rng.choice(SEQUENCES)))
    gaps = rng.choices(GAPS[:3], k=len(sequence) - 1)
    claim, way = {"sequence": sequence}, rng.choice("<>")

    def at(tree, gaps):
        with mp.workdps(1500):
            return value(tree, quantities(sequence, tuple(gaps), "boltzmann", 0))

    try:
        if rng.random() < 0.6 or len(gaps) > 2:
            tree, k, end = formula(rng, 1), rng.randrange(len(gaps)), rng.choice(["0", "oo"])
            near = ("1e-10", "1e-20") if end == "0" else ("150", "300")
            rough, truly = (at(tree, [*gaps[:k], gap, *gaps[k + 1 :]]) for gap in near)
            if not abs(rough - truly) < 0.03 * abs(truly):
                raise Unsure
            claim["gaps"], side = gaps, f"limit({text(tree)}, DeltaE_{k}, {end})"
        else:
            side = rng.choice(["max", "min"])
            grid = product(
                ["1e-5", "0.02", "0.1", "0.3", "0.7", "1.4", "3", "40"], repeat=len(gaps)
            )
            truly = {"max": max, "min": min}[side](at("x", point) for point in grid)
            side += "(x)"
    except (Undefined, Unreal, Unsure, ZeroDivisionError):
        return "constant out of the oracle's reach"
    number = truly * rng.choice([0.8, 1.25])
    claim["statement"] = f"{side} {way} {mp.nstr(number, 6)}"
    (found,) = rs.check([claim], seconds=10)
    holds = (truly < number) == (way == "<")
    assert found.verdict in ("undecided", "proved" if holds else "refuted"), (claim, str(found))
    return f"constant {found.verdict}"


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    endings, slowest = Counter(), (0.0, 0)
    for seed in range(first, first + count):
        start = time.monotonic()
        try:
            endings[(compare if seed % 8 else compare_constant)(random.Random(seed))] += 1
        except Exception as error:
            endings["WRONG"] += 1
            print(seed, case(random.Random(seed))[0], repr(error), flush=True)
        slowest = max(slowest, (time.monotonic() - start, seed))
    print(dict(endings), f"slowest: {slowest[0]:.1f} s, seed {slowest[1]}")
    sys.exit(bool(endings["WRONG"]))
