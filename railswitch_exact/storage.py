"""Writing files so that none is ever half written."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path

from . import limits
from .errors import InputError, quoted
from .kinds import PathLike


def check_free(path: PathLike, overwrite: bool) -> None:
    """Refuse, before any work is done, a name that is taken or that no file can have."""
    try:
        os.lstat(path)
    except FileNotFoundError:
        return
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None
    if not overwrite:
        raise InputError(f"{path} exists; pass --overwrite (overwrite=True) to replace it")


def _unwritable(path: PathLike, error: OSError | ValueError) -> InputError:
    return InputError(f"cannot write {quoted(path, 200)}: {getattr(error, 'strerror', error)}")


def write(path: PathLike, content: str | bytes, *, overwrite: bool) -> None:
    """Write a whole file or, on any failure, leave things as they were.

    Text must be small enough for `read_text` to take back.
    """
    data = content.encode() if isinstance(content, str) else content
    if isinstance(content, str) and len(data) > limits.FILE_BYTES:
        raise InputError(
            f"cannot write {path}: at over {limits.FILE_BYTES // 10**6} MB it could not be read"
        )
    write_all({Path(path): data}, overwrite=overwrite)


def write_all(files: Mapping[Path, bytes], *, overwrite: bool) -> None:
    """No file is replaced until all are on the disk. Links are followed, and modes are kept."""
    for path in files:
        check_free(path, overwrite)
    drafts: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            if path.exists() and not path.is_file():  # A device or a pipe cannot be replaced.
                path.write_bytes(data)
                continue
            folder = Path(os.path.realpath(path)).parent
            folder.mkdir(parents=True, exist_ok=True)
            drafts[path] = folder / f".{uuid.uuid4().hex}.part"
            with open(drafts[path], "xb") as file:
                if path.exists():
                    shutil.copymode(path, drafts[path])
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            os.replace(draft, os.path.realpath(path))
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        for draft in filter(os.path.exists, drafts.values()):
            draft.unlink()
