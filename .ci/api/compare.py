"""Sets rustdoc's description of the crates against released.txt. Run by .ci/check-api."""

import argparse
import json
import re
import sys
from collections import Counter
from pathlib import Path

from promises import Crate

LIST = Path(__file__).with_name("released.txt")
HEADER = """\
# The public items that have been released. Written by `.ci/check-api --record`.
# Each path is followed by what must stay true of it. A line `@N` stands for the impls listed under `@N`.
"""


def read(text):
    promises = {}
    for line in text.splitlines():
        if line.startswith("  "):
            lines.add(line.strip())
        elif line and not line.startswith("#"):
            lines = promises.setdefault(line, set())
    for lines in promises.values():
        for name in [line for line in lines if line.startswith("@")]:
            lines.remove(name)
            lines.update(promises[name])
    return {path: lines for path, lines in promises.items() if not path.startswith("@")}


def written(promises):
    """Most generated types have the same impls, so a set that recurs is written once."""
    impls_of = lambda lines: frozenset(line for line in lines if line.startswith("impl"))
    counts = Counter(impls_of(promises[path]) for path in sorted(promises))
    recurring = [impls for impls, count in counts.items() if impls and count > 1]
    names = {impls: f"@{number}" for number, impls in enumerate(recurring, 1)}
    sections = [(name, impls) for impls, name in names.items()]
    for path, lines in sorted(promises.items()):
        impls = impls_of(lines)
        sections.append((path, lines - impls | {names[impls]} if impls in names else lines))
    return HEADER + "".join(
        f"{heading}\n" + "".join(f"  {line}\n" for line in sorted(lines)) for heading, lines in sections
    )


def broken(released, present):
    subject = lambda line: re.match(r"[\w .:]*?(?=[(<]|: | = |$)|", line).group()
    for path, lines in sorted(released.items()):
        if path not in present:
            yield f"{path} is gone"
            continue
        for line in sorted(lines - present[path]):
            successors = sorted(new for new in present[path] - lines if subject(new) == subject(line))
            yield f"{path} has lost `{line}`" + "".join(f"\n  it now has `{new}`" for new in successors)


def main():
    parser = argparse.ArgumentParser(prog=".ci/check-api")
    parser.add_argument("--record", action="store_true", help="if nothing is broken, list all present items as released")
    parser.add_argument("descriptions", nargs="+", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()

    released = read(LIST.read_text(encoding="utf-8"))
    present = {}
    for path in arguments.descriptions:
        description = json.loads(path.read_text(encoding="utf-8"))
        try:
            present.update(Crate(description, released).promises())
        except (KeyError, TypeError, ValueError) as error:
            version = description["format_version"]
            sys.exit(f"error: .ci/api does not understand version {version} of rustdoc's JSON: {error!r}")
    faults = list(broken(released, present))
    if faults:
        sys.exit("\n".join(f"error: {fault}" for fault in faults))
    if arguments.record:
        LIST.write_text(written(present), encoding="utf-8")
        released = present
    print(f"all {len(released)} released items are in place")


main()
