import railswitch_exact as rs
from railswitch_exact.algebra import elimination
from railswitch_exact.checking.paper import CHECKS, judge
from railswitch_exact.checking.paper.evidence import printed
from tests.reference import P, V

CORRECTED = {"linear-response", "positivity", "scaling-exponents"}
MISPRINTS = {
    "sum-rules": {"matrices": [P[k] for k in (1, 2, 3, 5, 4, 6)]},
    "linear-response": {"density": "beta*exp(-2*beta*E)"},
    "block-symmetry": {"equal": [[1, 1], [2, 2]]},
    "operator-tables": {"swap": [[2, 2]]},
    "probe-reduction": {"reduced": "L11 - L21*L22^-1*L12"},
    "determinant-integral": {"integrands": {"D": "(E_1 - E_2)^2"}},
    "triple-integrals": {"integrands": {"l22": "(E_1 + E_3)*(E_2 - E_3)"}},
    "kernel-parts": {"twice_difference_term": "E_j^2*E_k"},
    "efficiency-formula": {"eta_max": "(sqrt(1 + y) - 1)/(sqrt(1 + y) + 1)"},
    "time-reversal": {"x": "x"},
    "terminal-swap": {"x": "1/x"},
    "symmetric-realizations": {"x": "2"},
    "positivity": {"sign": -1},
    "sequence-count": {"all": "6^(n + 1)"},
    "symmetric-count": {"fit": "25*3^n"},
    "one-switch": {"switches": 2},
    "two-switch-asymmetry": {"indices": [2, 3, 4, 6]},
    "two-switch-bounded": {"switches": 3},
    "unbounded-set": {"V": V[1:]},
    "scaling-law": {"growth": "alpha + beta"},
    "scaling-exponents": {"rows": [{"sequence": [2, 1, 3, 4], "alpha": "0.5", "beta": "0.3"}]},
    "carnot-boundary": {"h": "x/(2*(x - 1)^2)"},
    "efficiency-on-ridge": {"falling": ["x"]},
    "open-problem": {"witness": [5, 1, 2, 1, 3, 1]},
}


def test_each_claim_has_its_verdict_and_fails_when_misprinted():
    verdicts = {verdict.id: verdict.verdict for verdict in rs.claims()}
    assert verdicts == {name: "corrected" if name in CORRECTED else "proved" for name in MISPRINTS}
    assert printed().keys() == CHECKS.keys()
    for name, change in MISPRINTS.items():
        paper = printed()
        paper[name] |= change
        verdict = judge(name, paper)
        assert verdict.verdict == "refuted" and "FAILED" in verdict.evidence, name


def test_a_correction_goes_when_the_paper_is_right():
    paper = printed()
    paper["linear-response"]["sign"] = -1
    paper["scaling-exponents"]["rows"] = [{"sequence": V[0], "alpha": "0.5", "beta": "0.333"}]
    assert {judge(name, paper).verdict for name in CORRECTED - {"positivity"}} == {"proved"}


def test_a_broken_model_is_caught(monkeypatch):
    monkeypatch.setattr(elimination, "adjugate", lambda block: block)
    assert not any(rs.claims(name).ok for name in ("probe-reduction", "terminal-swap"))
    monkeypatch.setattr(
        rs.forms.blocks, "tails", lambda u, a, b, c: (a, u * a + b, u * u * a + 2 * c)
    )
    monkeypatch.setattr(rs.forms.blocks, "moments", rs.forms.blocks.Moments)
    assert not rs.claims("linear-response").ok


def test_a_failed_computation_is_a_verdict(monkeypatch):
    def failing(error):
        def check(_):
            raise error

        return check

    for error, wanted in ((rs.NoRidgeError("none"), "refuted"), (KeyError(1), "undecided")):
        monkeypatch.setitem(CHECKS, "scaling-law", failing(error))
        assert rs.claims("scaling-law")[0].verdict == wanted
