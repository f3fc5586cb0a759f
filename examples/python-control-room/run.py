"""Tests control_room.py against the sandbox, with this script as the partner. Both sign.

It needs `ucri2` on the PATH, pydantic, and in the current folder the `ucri2_classes.py` that
docs/other-languages.md shows how to generate.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, chdir
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

ROOM, PARTNER = "1.2.3.1", "1.2.3.2"
APPS = ["transport_layer_messages", "incident_transfer_with_patient", "resource_request"]
CONTROL_ROOM = Path(__file__).resolve().with_name("control_room.py")
TIMEOUT_SECONDS = 180


def ucri2(*arguments: str, given: Any = None) -> str:
    """Runs a command with `given` as JSON on its standard input, and returns its output."""
    command = ["ucri2", *arguments]
    return subprocess.check_output(command, input=json.dumps(given), encoding="utf-8")


def start(stack: ExitStack, *command: str) -> Iterator[str]:
    """Runs a program until `stack` closes or its time is up, and returns its lines of output."""
    process = subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8")
    timer = threading.Timer(TIMEOUT_SECONDS, process.kill)
    timer.start()
    stack.enter_context(process)
    stack.callback(process.terminate)
    stack.callback(timer.cancel)
    assert process.stdout
    return process.stdout


def act_as(oid: str) -> None:
    os.environ.update(UCRI2_OID=oid, UCRI2_USER=oid, UCRI2_KEY=f"{oid}.pem")


def registry_entry(oid: str) -> dict[str, Any]:
    """Makes a room's private key, and the entry that a broker's operator would make for it."""
    return {
        "id": oid,
        "systemName": "Example",
        "operatorName": f"Room {oid}",
        "operatorShortName": oid,
        "techSupport": {"phone": "0", "e-mail": "support@example.org"},
        "supportedApps": [{"appId": app, "appVersion": "1.0"} for app in APPS],
        "key": json.loads(ucri2("keygen", f"{oid}.pem")),
    }


def start_sandbox(stack: ExitStack) -> str:
    """Starts a broker for the two rooms, and returns its address without the path."""
    setup = {
        "oid": "1.2.3.0",
        "accounts": [{"user": oid, "password": "test", "oids": [oid]} for oid in (ROOM, PARTNER)],
        "participants": [registry_entry(oid) for oid in (ROOM, PARTNER)],
    }
    Path("setup.json").write_text(json.dumps(setup))
    lines = start(stack, "ucri2", "sandbox", "--port", "0", "--setup", "setup.json")
    url: str = json.loads(next(lines))["url"]
    os.environ.update(UCRI2_BROKER=url, UCRI2_PASSWORD="test")
    return url.removesuffix("/ucrm/client/v0")


def call(url: str, body: Any = None) -> bytes:
    """Calls the sandbox's control API, which is on loopback and so needs no proxy."""
    data = None if body is None else json.dumps(body).encode()
    request = Request(url, data, {"Content-Type": "application/json"})
    with build_opener(ProxyHandler({})).open(request, timeout=TIMEOUT_SECONDS) as response:
        return bytes(response.read())


def send_example(name: str, **members: str) -> None:
    message = json.loads(ucri2("example", name)) | members
    ucri2("send", "--to", ROOM, "--type", name, "-", given=message)


def play_partner(received: Iterator[str]) -> None:
    """Accepts the room's incident, provides its vehicle, and hands an incident over to it."""
    for _ in ("incident", "request"):
        envelope = json.loads(next(received))
        ucri2("send", "-", given=json.loads(ucri2("reply", "accept", "-", given=envelope)))
    wanted = json.loads(envelope["payload"]["data"])["requestedResources"][0]["resourceRequestId"]
    send_example("resource_request/1.0/resource_acknowledgement", resourceRequestId=wanted)
    send_example("resource_request/1.0/resource_deployed", resourceRequestId=wanted)
    send_example("incident_transfer_with_patient/1.0/incident")


def check_traffic(sandbox: str) -> None:
    """Checks that every message is valid, signed and in order, and that one was sent again."""
    sends = json.loads(call(f"{sandbox}/sandbox/messages"))["messages"]
    envelopes = [send["envelope"] for send in sends]
    assert len({envelope["messageId"] for envelope in envelopes}) == len(envelopes) - 1
    assert all("signature" in envelope for envelope in envelopes)
    Path("registry.json").write_text(ucri2("registry", "--format", "json"), encoding="utf-8")
    print(ucri2("validate", "--registry", "registry.json", "-", given=envelopes), end="")
    print(ucri2("flow", "-", given=envelopes).splitlines()[-1])


def main() -> None:
    os.environ["PYTHONPATH"] = str(Path.cwd())
    with tempfile.TemporaryDirectory() as folder, chdir(folder), ExitStack() as stack:
        sandbox = start_sandbox(stack)
        # The broker takes the room's first message, and its answer gets lost.
        call(f"{sandbox}/sandbox/fail-next", {"call": "send", "failure": "lostAnswer"})

        act_as(ROOM)
        start(stack, "ucri2", "receive", "--into", "inbox", "--decode", "1.0", "--quiet")
        start(stack, "ucri2", "send", "--from", "outbox", "--timeout", "120", "--quiet")
        log = start(stack, sys.executable, "-X", "utf8", "-u", str(CONTROL_ROOM), PARTNER)

        act_as(PARTNER)
        received = start(stack, "ucri2", "receive")
        play_partner(received)
        for expected in ("handover accepted", "request accepted", "provided", "deployed", "taking"):
            line = next(log)
            print("control room:", line, end="")
            assert line.startswith(expected), expected
        assert json.loads(json.loads(next(received))["payload"]["data"])["status"] == "accepted"
        check_traffic(sandbox)


if __name__ == "__main__":
    main()
