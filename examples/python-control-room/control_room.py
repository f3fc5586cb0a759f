"""A control room on generated classes and the folders inbox/ and outbox/. See run.py."""

import itertools
import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar, get_args
from uuid import uuid4

import ucri2_classes as u
from pydantic import BaseModel

CLASSES = {str(f.alias): get_args(f.annotation)[0] for f in u.Ucri2.model_fields.values()}
TYPES = {cls: name for name, cls in CLASSES.items()}
COUNTER = itertools.count()
T = TypeVar("T")


def retry(action: Callable[..., T], *arguments: object) -> T:
    """On Windows, a file that has just appeared can be locked for a moment."""
    for _ in range(100):
        with suppress(PermissionError):
            return action(*arguments)
        time.sleep(0.1)
    return action(*arguments)


def send(to: str, message: BaseModel) -> None:
    app, version, name = TYPES[type(message)].split("/")
    payload = {"appId": app, "appVersion": version, "schemaId": name}
    payload["contentType"] = "application/json"
    payload["data"] = message.model_dump_json(by_alias=True, exclude_none=True)
    request = {"source": os.environ["UCRI2_OID"], "destinations": [to], "payload": payload}
    Path("outbox/.new").write_text(json.dumps(request))
    # Files go out in the order of their names, and on Windows the clock alone is too coarse.
    retry(os.replace, "outbox/.new", f"outbox/{time.time_ns()}-{next(COUNTER):09}.json")


def handle(sender: str, message: BaseModel) -> None:
    match message:
        case u.IncidentTransferWithPatientIncident(shared_incident_id=incident):
            print("taking over", incident)
            answer = u.IncidentTransferWithPatientAcknowledgement(
                shared_incident_id=incident,
                acknowledged_by_dispatcher_at=datetime.now(UTC),
                status=u.AcknowledgementStatus.accepted,
            )
            send(sender, answer)
        case u.IncidentTransferWithPatientAcknowledgement():
            print("handover", message.status.value, message.shared_incident_id)
        case u.ResourceRequestAcknowledgement():
            print("request", message.acknowledgement_status.value, message.resource_request_id)
        case u.ResourceRequestResourceAcknowledgement():
            print("provided", *(one.resource_name for one in message.acknowledged_resources))
        case u.ResourceRequestResourceDeployed():
            print("deployed", message.resource_name)
        case _:  # Among these is the report that a message did not arrive.
            print("for a dispatcher:", TYPES[type(message)], "from", sender)


def ask(partner: str) -> None:
    incident = u.IncidentTransferWithPatientIncident(
        shared_incident_id=uuid4(),
        sent_by_dispatcher_at=datetime.now(UTC),
        mission_location=u.Location(address=u.Address(street="Deichstraße", house_number="7c")),
        patients=[u.Patient(name="Wendland", age=73)],
    )
    send(partner, incident)
    # A second incident at the same place stays with us, and needs an ambulance.
    wanted = u.RequestedResource(resource_request_id="R1", resource_type="RTW", resource_name="RTW")
    members = {**dict(incident), "shared_incident_id": uuid4(), "requested_resources": [wanted]}
    send(partner, u.ResourceRequestResourceRequest(**members))


for folder in ("outbox", "done"):
    Path(folder).mkdir(exist_ok=True)
ask(sys.argv[1])
while True:
    for file in sorted(Path("inbox").glob("*.json")):
        envelope = json.loads(retry(file.read_bytes))
        decoded = envelope["decoded"]
        if decoded["repairs"] or decoded["type"] not in CLASSES:
            print("for a dispatcher: repaired or of another version:", file.name)
        if decoded["type"] in CLASSES:
            handle(envelope["source"], CLASSES[decoded["type"]].model_validate(decoded["message"]))
        retry(file.replace, Path("done", file.name))
    for file in Path().glob("*box/refused/*.json"):
        print("for a dispatcher: refused:", file)
        retry(file.replace, Path("done", file.name))
    time.sleep(0.1)
