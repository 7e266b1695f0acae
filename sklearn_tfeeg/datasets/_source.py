"""Where a data set's files are sought, and their download."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..io._files import PathLike, as_path


def child(folder: Path, name: str) -> Path | None:
    """Find a folder's entry, in upper or lower case."""
    entries = sorted(folder.iterdir()) if folder.is_dir() else []
    return next((entry for entry in entries if entry.name.lower() == name.lower()), None)


@dataclass
class RemoteFiles:
    """A data set's folder name, base address and the sha256 of each file."""

    name: str
    url: str
    checksums: Mapping[str, str]

    def own_folder(self, path: PathLike | None) -> Path | None:
        """Return the folder the user named, by argument or by environment."""
        if path is None:
            root = os.environ.get("TFEEG_DATA")
            return as_path(root) / self.name if root else None
        folder = as_path(path)
        if folder.is_file():
            raise ValueError(f"{folder} is a file; pass the folder that holds it.")
        if not folder.is_dir():
            raise FileNotFoundError(
                f"The folder {folder} does not exist. Pass the folder of the {self.name} "
                "files, or leave out path to download them."
            )
        return folder / self.name if (folder / self.name).is_dir() else folder

    def locate(
        self,
        path: PathLike | None,
        file: str,
        find: Callable[[Path, str], Path | None] = child,
    ) -> Path:
        """Return a file's path, downloading only when the caller gave no folder."""
        folder = self.own_folder(path)
        found = find(folder, file) if folder else None
        if found:
            return found
        if path is not None:
            raise FileNotFoundError(
                f"{file} is not in {folder}. Get {self.url}{file} and put it there, or "
                "leave out path to download it."
            )
        return self._cached(file, find)

    def _cached(self, file: str, find: Callable[[Path, str], Path | None]) -> Path:
        import pooch

        cache = Path(pooch.os_cache("sklearn-tfeeg")) / self.name
        found = find(cache, file)
        if found and found.name != file:
            return found  # The user's own copy: there is no checksum for its form.
        url = self.url + file
        mend = (
            f"Try again, or get the file another way and put it in {cache}, or in a folder "
            "that you pass as path."
        )
        try:
            # pooch checks a cached file too, and moves a new one in only once it is whole.
            return Path(pooch.retrieve(url, f"sha256:{self.checksums[file]}", file, cache))
        except OSError as error:
            raise OSError(f"Could not download {url} ({error}). {mend}") from error
        except ValueError as error:
            raise ValueError(
                f"The download of {url} failed its sha256 checksum and was dropped. {mend}"
            ) from error
