"""An evaluation, as plain data and as text."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import tzinfo
from typing import Any

from hearthwise.analysis.evaluation.scores import (
    KINDS,
    Output,
    calibration,
    confusions,
    means,
    scores,
    verdicts,
)
from hearthwise.analysis.evaluation.spans import Span, Timelines, days
from hearthwise.domain.time import SECOND, format_duration, iso, local
from hearthwise.domain.wording import printable


def figures(
    truth: Timelines, output: Output, period: Span, zone: tzinfo, others: Mapping[str, Output]
) -> dict[str, Any]:
    """Return every figure, ready for JSON. `others` are methods to put beside the output."""
    each = scores(truth, output, period)
    daily = {day: scores(truth, output, (day[0], day[1] - 1)) for day in days(period, zone)}
    return {
        "since": iso(local(period[0], zone)),
        "until": iso(local(period[1], zone)),
        **means(each),
        "activities": {
            name: {
                **{
                    kind: {"precision": tally.precision, "recall": tally.recall, "f1": tally.f1}
                    for kind, tally in ((kind, getattr(score, kind)) for kind in KINDS)
                },
                "retracted": output.retracted[name] / max(1, len(output.announced.get(name, ()))),
                "labels": score.episode.true,
                "delay_seconds": None if score.delay is None else score.delay / SECOND,
            }
            for name, score in each.items()
        },
        "confusions": confusions(truth, output, period),
        "calibration": [band._asdict() for band in calibration(verdicts(truth, output, period))],
        "days": {f"{local(day[0], zone):%Y-%m-%d}": means(found) for day, found in daily.items() if found},
        "methods": {
            name: means(scores(truth, other, period))
            | ({} if other.live else {"live": None, "trigger": None})
            for name, other in others.items()
        },
    }


def drop_announcements(result: dict[str, Any]) -> None:
    """Blank the figures that need to know when each episode was announced."""
    for row in (result, *result["activities"].values(), *result["days"].values()):
        row.update(live=None, trigger=None)


def text(result: Mapping[str, Any], *, by_day: bool) -> Iterator[str]:
    """Yield the lines of the report."""
    kinds = [kind for kind in KINDS if result[kind] is not None]
    width = max(12, *(len(name) + 2 for name in result["activities"]))
    yield f"From {result['since']} to {result['until']}"
    yield ""
    yield f"{'':{width}}{'':>6}" + "".join(f"{kind:^21}" for kind in kinds) + "  median"
    yield f"{'':{width}}{'labels':>6}" + f"{'prec':>8}{'rec':>6}{'F1':>6} " * len(kinds) + "  delay"
    for name, row in result["activities"].items():
        cells = "".join("{precision:8.2f}{recall:6.2f}{f1:6.2f} ".format(**row[kind]) for kind in kinds)
        delay = "-" if row["delay_seconds"] is None else format_duration(round(row["delay_seconds"] * SECOND))
        yield f"{printable(name):{width}}{row['labels']:6}{cells}  {delay}"
    yield f"{'mean':{width + 6}}" + "".join(f"{result[kind]:20.3f} " for kind in kinds).rstrip()
    yield f"score {result['score']:.3f} (the mean of time and episode F1)"
    if who := result.get("who"):
        yield (
            "who, of {episodes} episodes: right {right:.3f} (complete {complete:.3f}), wrong {wrong:.3f}, "
            "not known {unknown:.3f}"
        ).format(**who)
    yield ""
    yield "Confusions: of each activity's labelled time, the share in which another was found, or nothing"
    for name, row in result["confusions"].items():
        shares = sorted(((share, other) for other, share in row.items() if other != name), reverse=True)
        listed = ", ".join(f"{other} {share:.0%}" for share, other in shares if share >= 0.02)
        yield printable(f"  {name:{width}}{listed or '-'}")
    yield ""
    yield f"{'belief':12}{'episodes':>9}{'mean belief':>13}{'right':>7}"
    for band in result["calibration"]:
        yield "{low:.1f} to {high:.1f}  {episodes:9}{belief:13.2f}{right:7.2f}".format(**band)
    for title, rows in (("day", result["days"] if by_day else {}), ("method", result["methods"])):
        if rows:
            yield ""
            yield f"{title:26}" + "".join(f"{kind:>9}" for kind in ("score", *KINDS))
        for name, row in rows.items():
            yield f"{name:26}" + "".join(
                f"{'-':>9}" if each is None else f"{each:9.3f}" for each in row.values()
            )
