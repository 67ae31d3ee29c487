"""Writes a set of files so that either all of them change, or none does."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from ..spec import SpecError, format_value

Folder = str | os.PathLike[str]


class ExportError(SpecError, OSError):
    """The files could not be written. Existing files are left unchanged."""


def checked_folder(folder: Folder) -> Path:
    return checked_path(folder, "folder", '"hdl" or "."')


def checked_path(path: Folder, name: str = "path", example: str = '"fir.json"') -> Path:
    """Checks a path, and expands `~`. `name` and `example` are for the error message."""
    text = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(text, str) or not text or "\0" in text:
        raise SpecError(f"{name} is {format_value(path)}. Give a path, such as {example}.")
    return Path(os.path.expanduser(text))


def write_all(folder: Path, texts: Mapping[str, str]) -> tuple[Path, ...]:
    return write_files({folder / name: text.encode("ascii") for name, text in texts.items()})


def write_files(files: Mapping[Path, bytes]) -> tuple[Path, ...]:
    """Writes all the files or none, and returns their paths.

    A file that already has the right contents is not touched, so that it does not trigger a
    rebuild.
    """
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
    """Stages each file beside its target, then renames them all. A failure undoes the renames."""
    with ExitStack() as cleanup:
        staged = {}
        for path, data in files.items():
            scratch = tempfile.TemporaryDirectory(prefix=".remezfir-", dir=path.parent)
            staged[path] = staging = Path(cleanup.enter_context(scratch))
            with open(staging / "new", "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copy2(path, staging / "old")
                shutil.copymode(path, staging / "new")
        with ExitStack() as undo:
            for path, staging in staged.items():
                undo.callback(_roll_back, path, staging)
                os.replace(staging / "new", path)
            undo.pop_all()


def _roll_back(path: Path, staging: Path) -> None:
    """Undoes one rename, if it took place: restores the old file, or deletes a new one."""
    with suppress(OSError):
        if not (staging / "new").exists():
            if (staging / "old").exists():
                os.replace(staging / "old", path)
            else:
                path.unlink()
