import copy
import json
import math
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest

import railswitch_exact as rs
from proofs import range_of_x
from proofs import verify_certificate as verifier
from railswitch_exact.growth import terms
from railswitch_exact.model.sequences import all_sequences, is_symmetric

STORED = Path(__file__).parents[1] / "stored" / "certificate-1.json"


def standalone(*paths):
    """With -I and -S, nothing but the standard library can be imported."""
    command = [sys.executable, "-I", "-S", verifier.__file__, *map(str, paths)]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_verifier_stands_alone_and_accepts_each_class(tmp_path):
    wanted = [s for n in (2, 3) for s in all_sequences(n) if not is_symmetric(s)]
    leaders = {min(rs.growth.census.orbit(sequence)) for sequence in wanted}
    for place, sequence in enumerate(leaders):
        (tmp_path / f"{place}.json").write_text(range_of_x.document(sequence))
    done = standalone(STORED, *tmp_path.iterdir())
    assert done.returncode == 0 and "REJECTED" not in done.stdout
    assert len(leaders) == 78 and done.stdout.count("verified: 1/x") >= 79


@pytest.mark.parametrize("sequence", ["2,3,1,5", "2,3,1,4,1", "4,2,3,6,5", "1,6"])
def test_the_command_writes_a_file_that_verifies(railswitch, tmp_path, sequence):
    path = tmp_path / "certificate.json"
    status, out, _ = railswitch(f"asymptotics {sequence} --certificate {path} --json")
    lines, answer = verifier.verify(json.loads(path.read_text())), json.loads(out)
    bounded = [answer["bounded"], answer["bounded_away_from_zero"]]
    assert status == 0 and ["unbounded" not in line for line in lines[:2]] == bounded
    assert railswitch(f"asymptotics {sequence} --certificate {path}")[0] == 2


def test_a_degenerate_sequence_has_no_certificate(tmp_path):
    with pytest.raises(rs.InputError, match="no x to certify"):
        rs.asymptotics((1, 2)).save_certificate(tmp_path / "file")
    assert not rs.growth.certificates.Certificate((1, 2, 1), ()).verify()


def places(value):
    keys = value.keys() if isinstance(value, dict) else range(len(value))
    for key in keys:
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def test_no_edit_makes_the_verifier_accept_a_false_claim_or_crash():
    false = json.loads(STORED.read_text())
    false["claims"] = [
        claim | {"ceiling": None} for claim in false["claims"] if claim.get("ceiling")
    ]
    assert (false["sequence"], false["claims"][0]["of"]) == ([2, 3, 1, 4], "x")
    chance = random.Random(0)
    for _ in range(300):
        forged = copy.deepcopy(false)
        spots = list(places(forged["claims"][0]["regimes"]))
        for holder, key in chance.sample(spots, 3):
            holder[key] = chance.choice([-9, 0, 1, 0.5, True, "0", "-1", "1/0", "9", None, [], {}])
        with pytest.raises(verifier.Rejected):
            verifier.verify(forged)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda c: c[0].update(of="1/x"), "not as claimed"),
        (lambda c: c[0].update(rates=["-3", "2", "6"]), "leaves its regime"),
        (lambda c: c[0].update(rates=["0"] * 3, growth=["0"] * 3), "does not grow"),
        (lambda c: c[0].update({"is": "symmetric"}), "differ"),
        (lambda c: c[1].update(of="x"), "no step covers"),
        (lambda c: c[1]["regimes"].pop(), "missing"),
        (lambda c: c[1]["regimes"][0].update(steps=[]), "no step covers"),
        (lambda c: c[2]["ceiling"].update(rate="1/7"), "does not bound"),
        (lambda c: c.clear(), "claims nothing"),
    ],
)
def test_forged_files_are_rejected_for_their_fault(tmp_path, change, cause):
    content = json.loads(STORED.read_text())
    change(content["claims"])
    (tmp_path / "forged.json").write_text(json.dumps(content))
    done = standalone(tmp_path / "forged.json")
    assert done.returncode == 1 and cause in done.stdout and not done.stderr


@pytest.mark.parametrize("seed", range(6))
def test_the_terms_sum_to_the_exact_entries_in_every_regime(seed):
    chance = random.Random(seed)
    sequence = chance.choice([s for s in all_sequences(3) if not is_symmetric(s)])
    for large in terms.regimes(3):
        for far, tolerance in ((100_000, 0.01), (1, math.log(1000))):
            gaps = [Fraction(far * chance.randint(2, 4), 2) for _ in range(3)]
            gaps = [gap if w in large else 1 / gap for w, gap in enumerate(gaps)]
            point = rs.evaluate(rs.Realization(sequence, gaps=gaps))
            v = [float(gap) if w in large else -math.log(gap) for w, gap in enumerate(gaps)]
            v += [math.log(gap) * (w in large) for w, gap in enumerate(gaps)]
            for name in ("l11", "l12", "l21", "l22"):
                found = terms.coefficients(name, sequence, large)
                assert set(found) == set(map(tuple, terms.vectors(name, sequence, large).tolist()))
                total = sum(float(c) * mpmath.exp(mpmath.fdot(e, v)) for e, c in found.items())
                assert abs(mpmath.log(total / (point.D * getattr(point, name)))) < tolerance
