"""The page as one file. Live it asks the API; as a report it carries the answers."""

from __future__ import annotations

import json
import re
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from string import Template

from hearthwise.service.queries.view import Json

_STYLES = ("base", "parts")
_COMMON = ("dom", "words", "source", "sign-in")
_SCRIPTS = (
    *_COMMON, "state", "headline", "answering", "alerts", "present", "timeline", "day", "evidence",
    "correcting", "trends", "sensors", "main",
)  # fmt: skip
"""JavaScript modules, each after those that it needs as it loads. They share one scope once joined."""
_NO_SCRIPT = '<noscript><p class="card">This page needs JavaScript.</p></noscript>'
_MODULE_SYNTAX = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)


def render(answers: Json | None = None) -> str:
    """Write a home's page."""
    return _page(_SCRIPTS, answers)


def render_overview() -> str:
    """Write the page of many homes."""
    return _page((*_COMMON, "overview"), None)


def render_other(script: str, style: str) -> str:
    """Write a further page in the same frame."""
    return _page(_COMMON, None, script, style)


def render_plain(markup: str) -> str:
    """Write a page that has no script, and whose form may post to it."""
    style = _style()
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; img-src data:; base-uri 'none'; form-action 'self'"
    )
    return Template(_asset("page.html")).substitute(policy=policy, style=style, main=markup, scripts="")


def _page(scripts: tuple[str, ...], answers: Json | None, script: str = "", style: str = "") -> str:
    """Its policy lets only its own script and style run, and a report fetch nothing."""
    style = _style() + style
    script = _MODULE_SYNTAX.sub("", "".join(_asset(f"{name}.js") for name in scripts) + script)
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; img-src data:; "
        f"connect-src '{'none' if answers else 'self'}'; base-uri 'none'; form-action 'none'; "
        "require-trusted-types-for 'script'"
    )
    data = json.dumps(answers, separators=(",", ":")).replace("<", r"\u003c")
    code = f'<script id="answers" type="application/json">{data}</script>\n'
    code += f'<script type="module">{script}</script>'
    return Template(_asset("page.html")).substitute(policy=policy, style=style, main=_NO_SCRIPT, scripts=code)


def _style() -> str:
    return "".join(_asset(f"{name}.css") for name in _STYLES)


def _asset(name: str) -> str:
    return (files("hearthwise.web") / "assets" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
