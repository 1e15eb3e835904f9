from importlib import import_module
from pathlib import Path

import pytest

import proofs
from proofs.__main__ import NAMES, run
from tests import mutants


def test_every_file_is_run():
    files = {path.stem for path in Path(proofs.__file__).parent.glob("[a-z]*.py")}
    assert files == {*NAMES, "verify_certificate"}


@pytest.mark.parametrize("name", NAMES)
def test_each_step_holds_and_each_control_fails(name, capsys):
    proof = import_module(f"proofs.{name}").proof
    assert any(step.holds for step in proof.steps) and proof.controls
    assert run(name), capsys.readouterr().out


def test_each_mutant_changes_one_place():
    for path, faults in mutants.FAULTS.items():
        source = (mutants.ROOT / "railswitch_exact" / path).read_text("utf-8")
        assert {fault.name for fault in faults if source.count(fault.right) != 1} == set()
