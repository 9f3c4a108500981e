"""The postures, the changes between them, and which may follow which."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

WALKING, STANDING, SITTING, LYING = STEADY = ("Walking", "Standing", "Sitting", "Lying")
STAND_TO_SIT, SIT_TO_STAND, SIT_TO_LIE, LIE_TO_SIT, FALLING = CHANGES = (
    "StandToSit",
    "SitToStand",
    "SitToLie",
    "LieToSit",
    "Falling",
)
LABELS = STEADY + CHANGES
# Mass on one of these is on a set of two postures: the device cannot tell which of them holds.
SITTING_OR_LYING, SITTING_OR_STANDING = "SittingOrLying", "SittingOrStanding"
SETS = {SITTING_OR_LYING: (SITTING, LYING), SITTING_OR_STANDING: (SITTING, STANDING)}
# The device is being put on, taken off or held. It can be trained on, and is reported as ignorance.
HANDLING = "Handling"
# Joins what the body and the hand do at the same time, as in Sitting+Typing.
ALSO = "+"

# The transition diagram of Noor (2017, chapter 4). SitToLie and LieToSit also cover lying down from
# standing and getting up to stand. One can fall from a chair too.
SUCCESSORS: dict[str, tuple[str, ...]] = {
    WALKING: (STANDING, STAND_TO_SIT, SIT_TO_LIE, FALLING),
    STANDING: (WALKING, STAND_TO_SIT, SIT_TO_LIE, FALLING),
    SITTING: (SIT_TO_STAND, SIT_TO_LIE, FALLING),
    LYING: (LIE_TO_SIT,),
    STAND_TO_SIT: (SITTING,),
    SIT_TO_STAND: (STANDING, WALKING),
    SIT_TO_LIE: (LYING,),
    LIE_TO_SIT: (SITTING, STANDING, WALKING),
    FALLING: (LYING,),
}


def may_follow(before: str, after: str) -> bool:
    """Say whether the diagram allows a pair. It has nothing against labels that it does not know.

    >>> may_follow("Walking", "SitToStand"), may_follow("Walking", "Cycling")
    (False, True)
    """
    return before == after or not {before, after} <= SUCCESSORS.keys() or after in SUCCESSORS[before]


def misfit(names: Sequence[str], *, known: Collection[str], needed: Iterable[str]) -> str | None:
    """Say why a method cannot learn these labels, if it cannot.

    >>> misfit(["Walking", "Sitting"], known=LABELS, needed=STEADY)
    'it needs examples of Standing, Lying'
    """
    if foreign := [name for name in names if name not in known]:
        return f"it does not know the label {foreign[0]!r}"
    if missing := [name for name in needed if name not in names]:
        return f"it needs examples of {', '.join(missing)}"
    return None


def check_name(name: str) -> str:
    """Return a label or a person's name. Raise `ValueError` if a spreadsheet might run it as a formula."""
    if not name[:1].isalnum() or not name.isprintable():
        raise ValueError(f"the name {name[:60]!r} must start with a letter or digit, and be plain text")
    return name
