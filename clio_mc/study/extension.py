"""What may be added to a run: only what loses none of its draws."""

import json
from pathlib import Path
from typing import Any

from clio_mc.core.errors import InputError
from clio_mc.engine.progress import note
from clio_mc.store.assembly import has_room_for
from clio_mc.store.blueprint import Blueprint
from clio_mc.store.format import Origin
from clio_mc.store.pieces import Piece
from clio_mc.store.survey import Survey
from clio_mc.study.inheritance import affecting_draws, is_edited


def strays(survey: Survey, blueprint: Blueprint) -> list[Piece]:
    """The pieces that a file of this study would not hold."""
    is_garbled = survey.merged and not survey.merged.seal  # Then it is set aside, and not lost.
    return [
        piece
        for piece in survey.pieces
        if not has_room_for(blueprint, piece)
        and not (is_garbled and piece.path == survey.path and piece.key not in blueprint.places)
    ]


def require_extension(survey: Survey, blueprint: Blueprint) -> None:
    lost = strays(survey, blueprint)
    merged = survey.merged.blueprint if survey.merged else None
    if survey.merged and not survey.merged.seal:
        if not survey.merged.blueprint.places.keys() & blueprint.places.keys():
            raise InputError(
                f"{survey.path} is damaged ({survey.merged.damage}), and nothing of this study can "
                "be read from it. Choose another output, or delete it."
            )
    elif merged and not merged.places.keys() <= blueprint.places.keys():  # Even if damaged.
        key = next(key for key in merged.places if key not in blueprint.places)
        raise _refusal(survey.path, _difference(key, merged, blueprint))
    if not lost:
        return
    piece = lost[0]
    place = survey.path if piece.path == survey.path else survey.folder
    if piece.key not in blueprint.places:
        if survey.planned and piece.key in survey.planned.places:
            raise _refusal(place, _difference(piece.key, survey.planned, blueprint))
        files = sorted({str(piece.path) for piece in lost})
        others = f" and {len(files) - 1} more" if len(files) > 1 else ""
        raise InputError(
            f"the chunk {files[0]}{others} belongs to a different study. Move it out of that "
            "folder (`clio-mc status` lists them all), or choose another output."
        )
    if dropped := piece.columns.items() - blueprint.columns[piece.key].items():
        names = ", ".join(sorted(name for name, _ in dropped))
        raise _refusal(place, f"it keeps {names}, which this one does not")
    most = max(stop for piece in lost for _, stop in piece.held)
    raise InputError(
        f"{place} holds replications up to {most:,}, and a study of {blueprint.replications:,} "
        f"would lose some. Ask for at least {most:,} with --replications, or choose another output."
    )


def note_mixed_processors(path: Path, origins: list[Origin]) -> None:
    if len(processors := dict.fromkeys(origin["cpu"] for origin in origins)) > 1:
        note(
            f"{path} has draws from several CPU types ({', '.join(processors)}), so it "
            "equals a run on one of them to rounding, but perhaps not bit for bit"
        )


def _refusal(place: Path, difference: str) -> InputError:
    return InputError(
        f"{place} holds a different study: {difference}. A run can gain replications, cells and "
        "statistics, but never loses any. Choose another output, or delete it."
    )


def _difference(key: str, old: Blueprint, new: Blueprint) -> str:
    """Why the new study lacks this statistic of the old."""
    if old.study["seed"] != new.study["seed"]:
        return f"its seed is {old.study['seed']}, not {new.study['seed']}"
    if bool(old.study.get("common_random_numbers")) != bool(new.study.get("common_random_numbers")):
        return "one has common_random_numbers, and the other has not"
    number, name = old.places[key][0]
    cell = old.cells[number]
    twin = next((other for other in new.cells if other.parameters == cell.parameters), None)
    if twin is None:
        values = ", ".join(f"{k} = {v!r:.40}" for k, v in cell.parameters.items())
        return f"it has the cell {values or 'without grid values'}, which this one lacks"
    if twin.length != cell.length:
        return f"its length is {cell.length}, not {twin.length}"
    if option := _changed_option(cell.process, twin.process):
        return f"its process is {option}"
    if name not in twin.statistics:
        return f"it has the statistic {name!r}, which this one lacks"
    tables = (
        (cell.process, twin.process),
        (cell.statistics[name].method, twin.statistics[name].method),
    )
    if option := _changed_option(*tables[1]):
        return f"its {name!r} is {option}"
    edited = [
        str(was["function"])
        for was, now in tables
        if is_edited(was.get("fingerprint", ""), now.get("fingerprint", ""))
    ]
    if edited:
        return f"the function {' and '.join(edited)}, or a value that it uses, has changed since"
    return f"its {name!r} is {tables[1][0].get('function')}, not {tables[1][1].get('function')}"


def _changed_option(old: dict[str, Any], new: dict[str, Any]) -> str:
    """Compared as text, as keys are: 1 and 1.0 differ."""
    was, now = (
        {key: json.dumps(value) for key, value in (table.pop("arguments", {}) | table).items()}
        for table in (dict(affecting_draws(old)), dict(affecting_draws(new)))
    )
    changed = [key for key in was | now if was.get(key) != now.get(key)]
    kind, other = (t.get("function") or t.get("kind") or t.get("method") for t in (old, new))
    if {"function", "kind", "method"} & {*changed}:
        return f"{kind}, not {other}"
    before, after = (
        ", ".join(f"{key} = {side.get(key, 'the default'):.80}" for key in changed)
        for side in (was, now)
    )
    return f"{kind} with {before}, not {after}" if changed else ""
