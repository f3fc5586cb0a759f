"""Checks the classes that .ci/check-classes has generated and compiled in the current folder."""

import json
import re
import subprocess
import sys
from datetime import datetime
from pathlib import Path
from typing import Any

BUNDLE = json.loads(Path("ucri2.schema.json").read_bytes())
DEFINITIONS = BUNDLE["$defs"]

# For each language: its generated files, a pattern for a type's declaration, and the round trip.
LANGUAGES = {
    "Python": ("ucri2_classes.py", r"^class (\w+)", [sys.executable, "round_trip.py"]),
    "TypeScript": (
        "Ucri2.ts",
        r"^export (?:interface|type|enum|class) (\w+)",
        ["node", "javascript/round_trip.js"],
    ),
    "Java": ("ucri2/*.java", r"^public (?:class|enum) (\w+)", ["java", "RoundTrip"]),
    "C#": (
        "Ucri2.cs",
        r"^    (?:public|internal) (?:partial |static )?(?:class|enum|struct) (\w+)",
        ["dotnet", "csharp/RoundTrip.dll"],
    ),
}

# quicktype adds these to the classes of any schema.
QUICKTYPE_HELPERS = {"Convert", "Converter", "Serialize"} | {
    f"{name}Converter" for name in ["DateOnly", "TimeOnly", "IsoDateTimeOffset", *DEFINITIONS]
}

PLACEHOLDERS = {
    "string": 'Größe "1" \\ 🚑',
    "boolean": False,
    "date-time": "2026-03-14T19:22:00+01:00",
}


def run(command: list[str], given: Any = None) -> bytes:
    result = subprocess.run(command, input=json.dumps(given).encode(), stdout=subprocess.PIPE)
    if result.returncode != 0:
        sys.exit(f"{' '.join(command)} failed\n{result.stdout.decode()}")
    return result.stdout


def resolve(schema: Any) -> Any:
    return DEFINITIONS[schema["$ref"].split("/")[-1]] if "$ref" in schema else schema


def collect(value: Any, schema: Any, seen: dict[str, Any]) -> None:
    """Notes a value for each member that occurs in `value`, by the member's name and schema."""
    schema = resolve(schema)
    for item in value if isinstance(value, list) else []:
        collect(item, schema["items"], seen)
    for name, member in value.items() if isinstance(value, dict) else []:
        seen.setdefault(member_key(name, schema["properties"][name]), member)
        collect(member, schema["properties"][name], seen)


def member_key(name: str, schema: Any) -> str:
    return json.dumps([name, {**schema, "description": None}], sort_keys=True)


def filled(value: Any, schema: Any, seen: dict[str, Any]) -> Any:
    """Adds each member that `value` lacks, with its value in another example or a placeholder."""
    schema = resolve(schema)
    if schema["type"] == "array":
        return [filled(item, schema["items"], seen) for item in value or [None]]
    if schema["type"] == "object":
        return {
            name: filled((value or {}).get(name, seen.get(member_key(name, member))), member, seen)
            for name, member in schema["properties"].items()
        }
    if value is not None:
        return value
    return (
        schema["enum"][-1]
        if "enum" in schema
        else PLACEHOLDERS[schema.get("format", schema["type"])]
    )


def leaves(value: Any, pointer: str = "") -> dict[str, Any]:
    """Each single value by its place. A time counts as the instant, however it is spelled."""
    if isinstance(value, dict | list):
        children = value.items() if isinstance(value, dict) else enumerate(value)
        found = [leaves(child, f"{pointer}/{key}") for key, child in children]
        return {place: leaf for child in found for place, leaf in child.items()}
    if isinstance(value, str) and re.match(r"\d{4}-\d\d-\d\dT", value):
        return {pointer: datetime.fromisoformat(value)}
    return {pointer: value}


def check_names(language: str, files: str, declaration: str) -> None:
    source = "\n".join(file.read_text(encoding="utf-8") for file in Path().glob(files))
    # quicktype's Java takes `Ack` for an acronym, whatever its options say.
    names = re.findall(declaration, source.replace("enum ACK", "enum Ack"), re.MULTILINE)
    invented = set(names) - {BUNDLE["title"], *DEFINITIONS, *QUICKTYPE_HELPERS}
    # quicktype makes a plain number of an enum of numbers.
    wanted = {name for name, schema in DEFINITIONS.items() if schema["type"] != "integer"}
    not_once = {name for name in wanted | {"Address"} if names.count(name) != 1}
    if invented or not_once:
        sys.exit(f"{language}: invented names: {invented}; missing or repeated: {not_once}")


def check_round_trip(language: str, command: list[str], documents: dict[str, Any]) -> None:
    written = json.loads(run(command, documents))
    before, after = leaves(documents), leaves(written)
    if before != after:
        sys.exit(f"{language}: these values differ: {before.items() ^ after.items()}")
    for name, document in written.items():
        run(["ucri2", "validate", "--strict", "--type", name, "-"], document)
    print(f"{language}: {len(documents)} messages and bodies, {len(before)} values, none changed")


def main() -> None:
    names = BUNDLE["properties"]
    minimal = {name: json.loads(run(["ucri2", "example", "--minimal", name])) for name in names}
    examples = {name: json.loads(run(["ucri2", "example", name])) for name in names}
    seen: dict[str, Any] = {}
    collect(examples, BUNDLE, seen)
    for language, (files, declaration, command) in LANGUAGES.items():
        check_names(language, files, declaration)
        # With every member set, none may get lost. With the fewest, none may be made up.
        check_round_trip(language, command, filled(examples, BUNDLE, seen))
        check_round_trip(language, command, minimal)


if __name__ == "__main__":
    main()
