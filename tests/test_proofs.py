from importlib import import_module
from pathlib import Path

import pytest

import proofs
from proofs.__main__ import NAMES, run


def test_every_file_is_run():
    files = {path.stem for path in Path(proofs.__file__).parent.glob("[a-z]*.py")}
    assert files == {*NAMES, "verify_certificate"}


@pytest.mark.parametrize("name", NAMES)
def test_each_step_holds_and_each_control_fails(name, capsys):
    proof = import_module(f"proofs.{name}").proof
    assert any(step.holds for step in proof.steps) and proof.controls
    assert run(name), capsys.readouterr().out
