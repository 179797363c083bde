"""The R code in a user's file: a script, or the chunks of an R Markdown or Quarto document."""

import codecs
import os
import re
from pathlib import Path

from pyplm.errors import PlmError, warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FENCE = re.compile(r"[ \t>]*(`{3,})\s*(.*)")
_R_CHUNK = re.compile(r"\{[rR][\s,}]")
_NOT_RUN = re.compile(r"\beval\s*=\s*F(ALSE)?\b|^\s*#\|\s*eval:\s*(false|no)\b", re.MULTILINE)


def read_script(path: str | os.PathLike[str]) -> str:
    """R code with the file's line numbers."""
    path = Path(path)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise PlmError(f"Cannot read {path}: {error.strerror}.") from None
    unicode = _as_unicode(content)
    decoded = _as_latin(content) if unicode is None else unicode
    text = re.sub(r"\r+\n|\r", "\n", decoded).rstrip("\x1a")
    if "\0" in text:
        raise PlmError(f"{path} is not a text file.")
    if unicode is None:
        _warn_of_guess(path, text)
    return chunks_of(text) if path.suffix.lower() in (".rmd", ".qmd") else text


def _as_unicode(content: bytes) -> str | None:
    marked = [encoding for mark, encoding in _MARKS.items() if content.startswith(mark)]
    if not marked and content.count(0) * 3 > len(content):
        marked = ["utf-16-le" if content[0] else "utf-16-be"]
    for encoding in (*marked[:1], "utf-8-sig"):
        try:
            return content.decode(encoding).lstrip("\ufeff")
        except UnicodeDecodeError:
            continue
    return None


def _as_latin(content: bytes) -> str:
    """Latin-1, which Windows extends with quotation marks and the euro."""
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError:
        return content.decode("latin-1")


def _warn_of_guess(path: Path, text: str) -> None:
    """Any bytes are valid Latin-1, so only the author can tell whether the letters are right."""
    number, line = next(x for x in enumerate(text.split("\n"), 1) if not x[1].isascii())
    warn(
        f"{path} is not UTF-8, and is read as Latin-1: line {number} is {line.strip()[:80]!r}. "
        "If that is wrong, save the file as UTF-8."
    )


def chunks_of(document: str) -> str:
    """A document as a script: all but the R chunks that knitr would run becomes comments."""
    lines = document.split("\n")
    script = [f"# {line}".rstrip() if line.strip() else "" for line in lines]
    opening: tuple[int, str, str] | None = None
    for place, line in enumerate([*lines, "`" * 99]):
        fence = _FENCE.fullmatch(line.rstrip())
        if fence and opening is None:
            opening = (place, fence[1], fence[2])
        elif fence and opening and not fence[2] and len(fence[1]) >= len(opening[1]):
            first, _, header = opening
            body = lines[first + 1 : place]
            if _R_CHUNK.match(header) and not _NOT_RUN.search("\n".join([header, *body])):
                script[first : place + 1] = ["# %%", *body, ""]
            opening = None
    return "\n".join(script)
