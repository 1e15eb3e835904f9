import json
import shutil
from pathlib import Path

import pytest
import sympy as sp

import railswitch_exact as rs
from railswitch_exact.forms.positivity import signs_of

EXAMPLES = Path(__file__).parents[2] / "examples"
POINT = {"sequence": "2,3,4", "gaps": [1, 1]}
STEP = {"sequence": "1,6"}


@pytest.mark.parametrize(
    ("subject", "statement", "verdict"),
    [
        (POINT, "x ~= 1.2177", "confirmed"),
        (POINT, "x ~= 1.22", "confirmed"),
        (POINT, "x ~= 1.220", "refuted"),
        (POINT, "x ~= 1.21770", "refuted"),
        (POINT, "l22 ≈ 2.466×10⁻¹", "confirmed"),
        (POINT, "x == l21/l12", "proved"),
        (POINT, "D == K22*T22 - Q22^2 + exp(-200)", "refuted"),
        (POINT, "x < x", "refuted"),
        (POINT, "1 < x ≤ E_2", "proved"),
        (STEP, "y == (E_1 + 1)^2", "proved"),
        (STEP, "y == (E_1 + 1)^2 + exp(-200)", "refuted"),
        (STEP, "log(T11) == -DeltaE_0", "proved"),
        (STEP, "y > 1 + 2*E_1", "proved"),
        (STEP, "y < 1e9", "refuted"),
        (STEP, "x > 1", "refuted"),
        (STEP | {"statistics": "fermi"}, "l22 == 1/(1 + exp(E_1))", "proved"),
        ({"sequence": "1,2"}, "x == 1", "undecided"),
        ({"switches": 1}, "l12 == l21", "proved"),
        ({"switches": 1}, "l11 > 0", "refuted"),
        ({"switches": 2}, "l12 == l21", "refuted"),
        ({"switches": 2}, "eta_max < 1", "proved"),
        ({"sequence": "2314"}, "eta_max == x*(sqrt(1+y) - 1)/(sqrt(1+y) + 1)", "proved"),
        ({"sequence": "2314"}, "log(x) == log(l21) - log(l12)", "proved"),
        ({"sequence": "2314"}, "sqrt(y^2) == y", "proved"),
        ({"sequence": "61", "statistics": "fermi", "mu": 2}, "sqrt(l12^2) == l12", "refuted"),
        ({"sequence": "5145"}, "exp(D + eta_max) > 2*l11", "refuted"),
        ({"sequence": "4,2,3"}, "x > 1", "proved"),
        ({"sequence": "4,2,3"}, "x < 1.772", "proved"),
    ],
    ids=str,
)
def test_verdicts(subject, statement, verdict):
    assert rs.check([subject | {"statement": statement}])[0].verdict == verdict


@pytest.mark.parametrize(("sequence", "limit"), [("4,2,1,3", "1000000"), ("4,2,3", "1.7719")])
def test_eval_reproduces_a_counterexample(railswitch, sequence, limit):
    (verdict,) = rs.check([{"sequence": sequence, "statement": f"x < {limit}"}])
    assert verdict.verdict == "refuted"
    _, out, _ = railswitch(verdict.evidence.partition("reproduce with: railswitch")[2] + " --json")
    assert float(json.loads(out)["x"]) >= float(limit)


def test_assert_claims():
    assert rs.assert_claims([POINT | {"statement": "x > 1"}]).ok
    with pytest.raises(AssertionError, match="mine: refuted"):
        rs.assert_claims([POINT | {"id": "mine", "statement": "x < 1"}])


def test_a_file_from_windows_reads_the_same(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode("utf-16"))
    found = rs.check(tmp_path / "claims.toml")
    assert found.ok and found == rs.check(EXAMPLES / "claims.toml")


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('sequense = "1,6"; statement = "x > 0"', "did you mean 'sequence'"),
        ('sequence = "1,6"', "'statement' is missing"),
        ('statement = "x > 0"', "exactly one of"),
        ('sequence = "1,7"; statement = "x > 0"', "unknown permutation"),
        ('sequence = "1,6"; statement = "x != 1"', "use =, ~="),
        ('sequence = "1,6"; statement = "x"', "needs one to eight"),
        ('sequence = "1,6"; statement = "etamax > 0"', "did you mean 'eta_max'"),
        ('sequence = "1,6"; statement = "E_2 > 0"', "does not exist"),
        ('sequence = "1,6"; statement = "x ~= y"', "printed decimal"),
        ('sequence = "1,6"; statement = "x < 9^9^9"', "too large"),
        ('sequence = "1,6"; statement = "x < exit(1)"', "unknown function"),
        ('switches = 9; statement = "x > 0"', "from 0 to 3"),
        ('model = "absent.toml"; statement = "x > 0"', "absent.toml: cannot read"),
    ],
)
def test_a_mistake_names_the_file_the_claim_and_the_cause(tmp_path, lines, cause):
    (tmp_path / "mine.toml").write_text('[[claim]]\nid = "eq-3"\n' + lines.replace("; ", "\n"))
    with pytest.raises(rs.InputError, match=f"mine.toml: claim 'eq-3': .*{cause}"):
        rs.check(tmp_path / "mine.toml")


def test_the_sign_prover_proves_nothing_false():
    g, h = sp.symbols("g h", positive=True)
    assert signs_of(1 - (1 + g + h) * sp.exp(-g - h)) == {1}
    assert signs_of(sp.sqrt(1 + g) - 1 - g / 2) == {-1}
    assert signs_of((g - h) ** 2) == {0, 1}
    for changes_sign in (sp.exp(g) - 1 - g - g**2, g - h, 1 - sp.exp(g - 200), sp.sqrt(g) - g):
        assert signs_of(changes_sign) == {-1, 0, 1}
