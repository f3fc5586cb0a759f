"""Reads messages from standard input into the generated classes, and writes them back."""

import sys

from ucri2_classes import Ucri2

messages = Ucri2.model_validate_json(sys.stdin.buffer.read())
# A member that is not set must be left out, since UCRI2 allows no null.
sys.stdout.buffer.write(messages.model_dump_json(by_alias=True, exclude_none=True).encode())
