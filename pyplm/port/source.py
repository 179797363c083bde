"""The R code in a user's file: a script, or the chunks of an R Markdown or Quarto document."""

import codecs
import os
import re
from pathlib import Path

from pyplm.errors import PlmError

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
    text = re.sub(r"\r+\n|\r", "\n", _decoded(content)).rstrip("\x1a")
    if "\0" in text:
        raise PlmError(f"{path} is not a text file.")
    return chunks_of(text) if path.suffix.lower() in (".rmd", ".qmd") else text


def _decoded(content: bytes) -> str:
    marked = [encoding for mark, encoding in _MARKS.items() if content.startswith(mark)]
    if not marked and content.count(0) * 3 > len(content):
        marked = ["utf-16-le" if content[0] else "utf-16-be"]
    # What is not UTF-8 is Latin-1, which Windows extends with quotation marks and the euro.
    for encoding in (*marked[:1], "utf-8-sig", "cp1252"):
        try:
            return content.decode(encoding).lstrip("\ufeff")
        except UnicodeDecodeError:
            continue
    return content.decode("latin-1")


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
