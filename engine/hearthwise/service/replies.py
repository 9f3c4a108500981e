"""What a person says of an alert, as it comes over HTTP or MQTT."""

from __future__ import annotations

from typing import get_args

from hearthwise.domain.errors import InputError
from hearthwise.domain.events import Found
from hearthwise.domain.readings import Acknowledgement, Closing
from hearthwise.domain.time import NEVER
from hearthwise.inputs.devices.router import parse_payload

LONGEST = {"by": 80, "note": 500}


def signed(fields: object, *further: str) -> dict[str, str]:
    """Return the `by` and `note` of an object, each on one line. It may also have the `further` keys."""
    fields = {} if fields is None else fields
    if not isinstance(fields, dict) or not fields.keys() <= {*LONGEST, *further}:
        raise InputError(
            f"an answer is an object with only {', '.join(f'`{e}`' for e in (*further, *LONGEST))}"
        )
    texts = {}
    for name, longest in LONGEST.items():
        text = fields.get(name)
        if not isinstance(text, str | None) or len(text or "") > longest:
            raise InputError(f"`{name}` is text of at most {longest} characters")
        texts[name] = " ".join("".join(c if c >= " " else " " for c in text or "").split())
    return texts


def finding(found: object) -> Found:
    """Check what a person says that they found."""
    choices: tuple[Found, ...] = get_args(Found)
    for each in choices:
        if each == found:
            return each
    raise InputError(f"say what was `found`: {', '.join(choices)}")


def from_payload(payload: bytes) -> Acknowledgement | Closing:
    """Read a message on the `acknowledge` topic: an alert's id, or an object. With `found`, it closes."""
    if not payload.lstrip().startswith(b"{"):
        return Acknowledgement(-NEVER, payload[:100].decode(errors="replace").strip().strip('"'))
    try:
        fields = parse_payload(payload, limit=4096)
    except ValueError as error:
        raise InputError(str(error)) from None
    said = signed(fields, "id", "found")
    assert isinstance(fields, dict)
    if not isinstance(name := fields.get("id"), str):
        raise InputError("an answer needs the alert's `id`, as text")
    if fields.get("found") is None:
        return Acknowledgement(-NEVER, name, **said)
    return Closing(-NEVER, name, finding(fields["found"]), **said)
