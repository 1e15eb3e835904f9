"""What a release promises: its pickles, its JSON and its interface.

`python -m tests.release FOLDER` records them. tests/test_releases.py holds the code to each record.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import pickle
import shlex
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import sympy as sp
from typer.main import get_command

import railswitch_exact as rs
from railswitch_exact.cli import app, main

STORED = Path(__file__).parent / "stored"
COMMANDS = (
    "derive 2,3,4",
    "derive 1,2",
    "derive 2,3,1,4 -q x -q cop --in-gaps",
    "derive 2,3,4 -q L_red -q X2 -q K12 -q L21 -q tau12 -q psi -q onsager",
    "derive 1,6 --statistics fermi --mu mu",
    "derive 2,3 --integrals",
    "derive 2,3 --second-order",
    "eval 2,3,1,4 --gaps 3e-4,0.017,20 --digits 30",
    "eval 1,2 --gaps 1",
    "eval model-1.toml",
    "currents 2,3,4 --thresholds 1,2 --beta1 0.8 --mu1 -0.3 --rectification",
    "currents 2,3,4 --thresholds 1,2 --beta1 0.8 --bath 2=0.9,0.1",
    "ridge 2,3,1,4 --at 20 --digits 10",
    "asymptotics 4,2,1,3",
    "asymptotics 2,1,3,4",
    "census 2",
    "census 3 --bounds",
    "optimize --sequence 4,2,3 --objective asymmetry",
    "claims",
    "check claims-1.toml",
)


def _results():
    t, mu = sp.Symbol("t", positive=True), sp.Symbol("mu")
    model, point = rs.Realization((2, 3, 4)), rs.Realization((2, 3, 4), gaps=(0.1, "1/3"))
    fermi = rs.Realization((2, 3), statistics="fermi", mu=mu)
    mixing = [[1 - t, t, 0], [t, 1 - t, 0], [0, 0, 1]]
    second, law = rs.Realization((2, 3)).second_order(), rs.asymptotics((4, 2, 1, 3))
    second.hessian("heat")  # So that what it has cached is pickled too.
    ridge, claims = rs.ridge((2, 3, 1, 4), 20, digits=8), rs.claims(["one-switch", "positivity"])
    state, checked = rs.currents(point, 0.8, -0.3), rs.check(STORED / "claims-1.toml")
    bounded = rs.asymptotics((2, 1, 3, 4))
    return {
        "realization": model,
        "realization-at-a-point": point,
        "realization-in-gaps": model.in_gaps(),
        "realization-fermi": fermi,
        "realization-matrices": rs.Realization([mixing, 4], [1], source=2, reference=1, probes=[]),
        "realization-four-terminals": rs.load_model(STORED / "model-1.toml"),
        "window": model.windows[2],
        "formula-boltzmann": model.reduced().x,
        "formula-efficiency": model.reduced().eta_max,
        "formula-fermi": fermi.reduced().l11,
        "formula-fermi-block": fermi.block(1, 1),
        "formula-tau": model.tau(1, 2),
        "reduced": model.reduced(),
        "compact": fermi.reduced().compact("x", "L_red", "X2"),
        "integrals": model.integrals(),
        "second-order": second,
        "evaluation": rs.evaluate(point, 30),
        "number": rs.evaluate(point, 30).x,
        "sweep": rs.evaluate_many(model, [[1, 1], [1e-9, 50]]),
        "currents": state,
        "probe": state.probes[0],
        "ridge": ridge,
        "ridge-point": ridge[0],
        "estimate": ridge.alpha,
        "asymptotics": law,
        "asymptotics-bounded": bounded,
        "side": law.above,
        "curve": law.above.curve,
        "certificate": bounded.above.certificate,
        "ridge-law": law.ridge,
        "law": law.ridge.x,
        "census": rs.census(3, bounds=True),
        "optimum": rs.optimize(objective="power", sequence=(1, 6)),
        "claims": claims,
        "claim": claims[0],
        "verdicts": checked,
        "verdict": checked[0],
        "error": rs.NoRidgeError("no ridge"),
    }


def value_of(expr):
    """A formula's value with each symbol at a number that its name fixes."""
    numbers = {
        s: sp.Rational(sum(map(ord, s.name)) % 97 + 40, 83) * (1 + s.name.endswith("2"))
        for s in expr.free_symbols
    }
    return str(expr.xreplace(numbers).evalf(15, maxn=500))


def content(item):
    """Everything that an object holds, as JSON."""
    if item is None or isinstance(item, bool | int | float | str):
        return item
    if isinstance(item, np.ndarray):
        return item.tolist()
    if isinstance(item, dict):
        return {str(key): content(value) for key, value in item.items()}
    if isinstance(item, tuple | list | sp.MatrixBase | sp.Tuple):
        return [content(part) for part in item]
    if isinstance(item, sp.Expr):
        named = (
            item.is_Symbol or not item.is_commutative or item.atoms(sp.core.function.AppliedUndef)
        )
        return str(item) if named else value_of(item)
    if isinstance(item, Fraction | Exception) or hasattr(item, "_mpf_"):
        return str(item)
    if isinstance(item, rs.Realization):
        return content(item.arguments())
    fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()
    names = [field.name for field in fields if field.name[0] != "_"] or ["model"]
    names += [name for name in ("x", "y", "heat") if hasattr(item, name)]
    return {name: content(getattr(item, name)) for name in names}


def signature(function):
    return [
        {"name": p.name, "kind": p.kind.name}
        | ({} if p.default is p.empty else {"default": _default(p.default)})
        for p in inspect.signature(function).parameters.values()
    ]


def _default(value):
    return "a function" if callable(value) else str(value)


def members(item):
    """The public attributes of an object: a signature for a method, and otherwise None."""
    inherited = {n for c in type(item).__mro__ if "railswitch" not in c.__module__ for n in dir(c)}
    found = {}
    for name in dir(item):
        if name[0] != "_" and name not in inherited:
            static = inspect.getattr_static(item, name)
            is_method = inspect.isfunction(static) or isinstance(static, classmethod)
            found[name] = signature(getattr(item, name)) if is_method else None
    return found


def functions():
    public = {name: getattr(rs, name) for name in rs.__all__}
    public |= {f"figures.{name}": getattr(rs.figures, name) for name in rs.figures.__all__}
    return {
        name: signature(item) if inspect.isfunction(item) or item is rs.Realization else None
        for name, item in public.items()
    }


def flags():
    commands = {"": get_command(app), **get_command(app).commands}
    return {
        name: {
            flag: _default(p.default)
            for p in command.params
            for flag in (*p.opts, *p.secondary_opts)
            if flag.startswith("-")
        }
        for name, command in commands.items()
    }


def output(line):
    text = io.StringIO()
    with (
        contextlib.chdir(STORED),
        contextlib.redirect_stdout(text),
        contextlib.suppress(SystemExit),
    ):
        main([*shlex.split(line), "--json"])
    return json.loads(text.getvalue())


def record(folder):
    os.makedirs(folder / "pickles")
    results = _results()
    for name, item in results.items():
        (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(item))
    records = {
        "contents": {name: content(item) for name, item in results.items()},
        "commands": {line: output(line) for line in COMMANDS},
        "interface": {
            "functions": functions(),
            "members": {name: members(item) for name, item in results.items()},
            "flags": flags(),
        },
    }
    for name, table in records.items():
        # An entry to a line keeps the files short, and still lets grep find one.
        rows = (f"{json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in table.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
