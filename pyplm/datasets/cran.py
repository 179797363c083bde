"""Fetching a package's data sets from CRAN into the cache."""

import hashlib
import logging
import os
import tarfile
import tempfile
from collections.abc import Mapping
from pathlib import Path

from pyplm.errors import PlmError

CACHE_FORMAT = "v1"
"""The cache is CACHE/v1/PACKAGE/NAME.rda, each file as its package publishes it."""

_MIRROR = "https://cloud.r-project.org"
_TIMEOUT_SECONDS = 5


def cache_folder() -> Path:
    import pooch

    return Path(os.environ.get("PYPLM_CACHE") or pooch.os_cache("pyplm")) / CACHE_FORMAT


def has_hash(content: bytes, sha256: str) -> bool:
    return hashlib.sha256(content).hexdigest() == sha256


def fetch_package(package: str, version: str, hashes: Mapping[str, str]) -> None:
    """Download a package's source, and cache each data file that has the expected hash."""
    folder = cache_folder() / package
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            archive_path = _download(package, version, Path(scratch))
            with tarfile.open(archive_path) as archive:
                for member in archive:
                    name = Path(member.name).stem
                    source = (
                        archive.extractfile(member) if name in hashes and member.isfile() else None
                    )
                    if source and has_hash(content := source.read(), hashes[name]):
                        # Renaming means that a reader never meets half a file.
                        (partial := Path(scratch, "partial")).write_bytes(content)
                        partial.replace(folder / f"{name}.rda")
    except (OSError, EOFError, tarfile.TarError) as error:
        raise PlmError(
            f"{package} {version} could not be fetched from CRAN ({type(error).__name__})."
        ) from error


def _download(package: str, version: str, folder: Path) -> str:
    """CRAN moves a version to its archive when a newer one appears."""
    import pooch

    base, file = os.environ.get("PYPLM_CRAN", _MIRROR).rstrip("/"), f"{package}_{version}.tar.gz"
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)

    def retrieve(place: str) -> str:
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        return str(
            pooch.retrieve(f"{base}/src/contrib/{place}", None, file, folder, downloader=downloader)
        )

    try:
        return retrieve(file)
    except OSError as error:
        if getattr(getattr(error, "response", None), "status_code", None) != 404:
            raise
        return retrieve(f"Archive/{package}/{file}")
    finally:
        logger.setLevel(level)
