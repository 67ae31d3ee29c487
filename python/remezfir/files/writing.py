"""Writes a set of files, all or none."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from ..spec import SpecError, shown

Folder = str | os.PathLike[str]


class ExportError(SpecError, OSError):
    """The files could not be written. Those that were there are unchanged."""


def checked_folder(folder: Folder) -> Path:
    return checked_path(folder, "folder", '"hdl" or "."')


def checked_path(path: Folder, name: str = "path", example: str = '"fir.json"') -> Path:
    text = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(text, str) or not text or "\0" in text:
        raise SpecError(f"{name} is {shown(path)}. Give a path, such as {example}.")
    return Path(os.path.expanduser(text))


def write_all(folder: Path, texts: Mapping[str, str]) -> tuple[Path, ...]:
    return write_files({folder / name: text.encode("ascii") for name, text in texts.items()})


def write_files(files: Mapping[Path, bytes]) -> tuple[Path, ...]:
    """A file that would not change keeps its date, so that no build starts over."""
    try:
        for path in files:
            path.parent.mkdir(parents=True, exist_ok=True)
        targets = {Path(os.path.realpath(path)): data for path, data in files.items()}
        _replace({path: data for path, data in targets.items() if _differs(path, data)})
    except OSError as error:
        names = dict.fromkeys(path.name for path in files)
        folders = dict.fromkeys(str(path.parent) for path in files)
        raise ExportError(
            f"Could not write {', '.join(names)} in {', '.join(map(repr, folders))}: {error}. No "
            "file was changed. Give a folder that you can write to, or another name."
        ) from error
    return tuple(files)


def _differs(path: Path, data: bytes) -> bool:
    if path.exists() and not path.is_file():
        raise OSError(f"{path.name} is there and is not a plain file")
    return not path.exists() or path.read_bytes() != data


def _replace(files: Mapping[Path, bytes]) -> None:
    with ExitStack() as cleanup:
        staged = {}
        for path, data in files.items():
            scratch = tempfile.TemporaryDirectory(prefix=".remezfir-", dir=path.parent)
            staged[path] = place = Path(cleanup.enter_context(scratch))
            with open(place / "new", "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copy2(path, place / "old")
                shutil.copymode(path, place / "new")
        with ExitStack() as undo:
            for path, place in staged.items():
                undo.callback(_put_back, path, place)
                os.replace(place / "new", path)
            undo.pop_all()


def _put_back(path: Path, place: Path) -> None:
    with suppress(OSError):
        if not (place / "new").exists():
            if (place / "old").exists():
                os.replace(place / "old", path)
            else:
                path.unlink()
