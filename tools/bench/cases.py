"""Finds the models to time, and puts their names and data in the form that the peers' programs use."""

import json
import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tools.bench.engine import PROGRAMS, SOURCES, Job

EXAMPLES = ("germination", "relapse", "seedlings")
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Case:
    job: Job
    tolerance: float = TOLERANCE


def make_job(name: str, model: Path, data: Path) -> Job:
    transposed = json.loads((PROGRAMS / "transposed.json").read_text())
    return Job(name, model.resolve(), data.resolve(), tuple(transposed.get(name, ())))


def example_cases() -> list[Case]:
    folder = SOURCES.parent.parent / "examples"
    return [Case(make_job(name, folder / f"{name}.pmj", folder / f"{name}.json")) for name in EXAMPLES]


def read_case(model: Path) -> Case:
    folder = model.parent
    description = folder / "expected.json"
    try:
        notes = json.loads(description.read_text()) if description.exists() else {}
    except ValueError as error:
        raise ValueError(f"{description}: {error}") from error
    file = notes.get("data", "data.json")
    places = [folder / file, folder.resolve().parent.parent / "data" / file]
    for data in places:
        if data.exists():
            return Case(make_job(folder.name, model, data), max(TOLERANCE, notes.get("tolerance", 0)))
    raise ValueError(f"{folder.name} has no data: found neither {places[0]} nor {places[1]}")


def find_cases(folder: Path | None, names: list[str]) -> list[Case]:
    """The named cases, or all if none is named, from the folder or else from the project's examples."""
    cases = [read_case(model) for model in sorted(folder.glob("*/model.pmj"))] if folder else example_cases()
    known = {case.job.name: case for case in cases}
    if not known:
        raise ValueError(f"{folder} holds no NAME/model.pmj")
    for name in names:
        if name not in known:
            raise ValueError(f"no case is called {name}; there are: {' '.join(known)}")
    return [known[name] for name in dict.fromkeys(names)] or cases


def ascii_name(name: str) -> str:
    """Spells Greek letters out, and puts `_` before a subscript: μₕ₁ becomes mu_h1."""
    result, in_subscript = "", False
    for character in name:
        subscript = unicodedata.decomposition(character).startswith("<sub>")
        result += "_" * (subscript and not in_subscript)
        in_subscript = subscript
        for plain in unicodedata.normalize("NFKC", character):
            greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(plain, ""))
            if greek:
                word = greek[2].lower().replace("lamda", "lambda")
                result += word if greek[1] == "SMALL" else word.capitalize()
            else:
                result += plain
    return result


def without_booleans(value: Any) -> Any:
    if isinstance(value, list):
        return [without_booleans(item) for item in value]
    return int(value) if isinstance(value, bool) else value


def peer_data(data: dict[str, Any]) -> dict[str, Any]:
    """Stan must be told each size, so an array `x` brings `x_rows`, and a matrix `x_columns` too."""
    values = {ascii_name(name): without_booleans(value) for name, value in data.items()}
    sizes = {}
    for name, value in values.items():
        if isinstance(value, list):
            sizes[f"{name}_rows"] = len(value)
            if value and isinstance(value[0], list):
                sizes[f"{name}_columns"] = len(value[0])
    return sizes | values


def peer_job(job: Job, folder: Path) -> Job:
    data = folder / f"{job.name}.json"
    data.write_text(json.dumps(peer_data(json.loads(job.data.read_text())), separators=(",", ":")))
    return replace(job, data=data)


def nest(cells: list[float], shape: list[int]) -> Any:
    """Turns cells that are stored column by column into lists of rows."""
    if not shape:
        return cells[0]
    return [nest(cells[row :: shape[0]], shape[1:]) for row in range(shape[0])]


def flatten(value: Any) -> list[float]:
    """The inverse of `nest`."""
    if not isinstance(value, list):
        return [value]
    return [cell for column in zip(*map(flatten, value), strict=True) for cell in column]
