"""The page behind a notification's link. Opening it changes nothing, so a link preview cannot answer."""

from __future__ import annotations

from html import escape

from starlette.responses import HTMLResponse

from hearthwise.service.queries.view import Json
from hearthwise.service.replies import LONGEST
from hearthwise.web import page

_UNVERIFIED = "The sensors cannot tell just now whether this is still so. Please check."


def answer_page(alert: Json | None) -> HTMLResponse:
    """Show an alert with its button or, for `None`, that the link has no more use."""
    if alert is None:
        advice = (
            "The alert has ended, or the link is not valid. If no message told you of its end, please check."
        )
        return _notice("This link has no open alert", advice, 404)
    home, label, message, severity, raised = (
        escape(alert[key]) for key in ("home", "label", "message", "severity", "raised")
    )
    lines = [message, *[_UNVERIFIED] * alert["unverified"], *map(escape, alert["answers"])]
    if alert["acknowledged"]:
        lines.append(
            "<strong>Answered.</strong> Nobody else will be called, so make sure that someone sees to it."
        )
    button = "Add the note" if alert["acknowledged"] else "I will see to this"
    card = (
        f'<p class="eyebrow">{home} · raised at {raised}</p><h2>{label[:1].upper()}{label[1:]}</h2>'
        + "".join(f"<p>{each}</p>" for each in lines)
        + '<form method="post"><div class="field"><label for="note">Note for the others (optional)</label>'
        f'<input id="note" name="note" maxlength="{LONGEST["note"]}"></div>'
        f'<div class="actions"><button class="primary">{button}</button></div></form>'
        + (
            ""
            if alert["acknowledged"]
            else '<p class="quiet">That stops the reminders, and tells the others.</p>'
        )
    )
    return HTMLResponse(
        page.render_plain(f'<article class="card alert" data-severity="{severity}">{card}</article>')
    )


def cannot_tell_page() -> HTMLResponse:
    """Say that the home cannot be asked."""
    return _notice("Hearthwise cannot tell just now", "The alert may still be open, so please check.", 503)


def _notice(title: str, text: str, status: int) -> HTMLResponse:
    return HTMLResponse(
        page.render_plain(f'<article class="card"><h2>{title}</h2><p>{text}</p></article>'), status
    )
