"""The page behind a notification's link. Opening it changes nothing, so a link preview cannot answer."""

from __future__ import annotations

from html import escape

from starlette.responses import HTMLResponse

from hearthwise.service.queries.view import Json
from hearthwise.web import page


def answer_page(alert: Json | None) -> HTMLResponse:
    """Show an alert with its button or, for `None`, that the link has no more use."""
    if alert is None:
        gone = "<h2>This alert is no longer open</h2><p>It has cleared, or the link is not whole.</p>"
        return HTMLResponse(page.render_plain(f'<article class="card">{gone}</article>'), 404)
    home, label, message, severity = (escape(alert[key]) for key in ("home", "label", "message", "severity"))
    action = (
        "<p><strong>Answered.</strong> Nobody else will be called, so make sure that someone sees to it.</p>"
        if alert["acknowledged"]
        else '<form method="post" class="actions"><button class="primary">I will see to this</button></form>'
        '<p class="quiet">That stops the reminders, and tells the others.</p>'
    )
    card = f'<p class="eyebrow">{home}</p><h2>{label[:1].upper()}{label[1:]}</h2><p>{message}</p>{action}'
    return HTMLResponse(
        page.render_plain(f'<article class="card alert" data-severity="{severity}">{card}</article>')
    )
