from importlib import import_module
from pathlib import Path

import pytest

import proofs
from proofs.__main__ import run
from railswitch_exact import theory
from railswitch_exact.theory import NAMES
from tests import mutants


def test_every_file_is_run():
    files = {path.stem for path in Path(proofs.__file__).parent.glob("[a-z]*.py")}
    assert files == {*NAMES, "verify_certificate"}
    assert {path.stem for path in Path(theory.__file__).parent.glob("*.md")} == set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_each_step_holds_and_each_control_fails(name, capsys):
    proof = import_module(f"proofs.{name}").proof
    assert theory.COMPUTED.findall(theory.theorem(name).proof) == list(proof.steps)
    assert proof.steps and proof.controls
    assert run(name), capsys.readouterr().out


def test_each_mutant_changes_one_place():
    for path, faults in mutants.FAULTS.items():
        source = (mutants.ROOT / "railswitch_exact" / path).read_text("utf-8")
        assert {fault.name for fault in faults if source.count(fault.right) != 1} == set()
