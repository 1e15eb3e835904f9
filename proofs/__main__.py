"""Print each proof and execute its steps: python -m proofs [--lengthy] [NAME]..."""

import sys
import textwrap
from importlib import import_module

from railswitch_exact.theory import COMPUTED, NAMES, theorem


def run(name: str, lengthy: bool = False) -> bool:
    proof, text = import_module(f"proofs.{name}").proof, theorem(name)
    heading = f"{name}: {text.title}"
    print(heading, "=" * len(heading), *filter(None, (text.remarks, text.statement)), sep="\n\n")
    outcomes = []

    def outcome(holds: bool) -> str:
        outcomes.append(holds)
        return "passed" if holds else "FAILED"

    print("\nProof.")
    for paragraph in text.proof.split("\n\n"):
        if not (mark := COMPUTED.match(paragraph)):
            label = "" if paragraph[0] == "$" or paragraph[0].islower() else "[prose alone]\n"
        elif mark[1] in proof.long and not lengthy:
            label = f"[computed, but not in this run: make {name} executes it]\n"
        else:
            label = f"[computed: {outcome(proof.steps[mark[1]]())}]\n"
        print(f"\n{label}{textwrap.indent(COMPUTED.sub('', paragraph), '   ')}")
    for words, control in proof.controls.items():
        print(f"\n[negative control: {outcome(control())}]\n   {words}")
    print()
    return all(outcomes)


if __name__ == "__main__":
    wanted = [word for word in sys.argv[1:] if word != "--lengthy"] or NAMES
    if not set(wanted) <= set(NAMES):
        sys.exit(f"choose from {', '.join(NAMES)}")
    failed = [name for name in wanted if not run(name, "--lengthy" in sys.argv)]
    print(f"FAILED: {', '.join(failed)}" if failed else "Every step and control that ran passed.")
    sys.exit(bool(failed))
