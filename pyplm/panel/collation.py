"""The order of text, as R sorts it in most locales.

Letters compare without regard to case and accents first. Punctuation comes before digits, and
digits before letters. Ties go to the unaccented, then to the lower-case letter.
"""

import unicodedata
from collections.abc import Sequence

import numpy as np

from pyplm.arrays import Ints

_PUNCTUATION = " _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$"
_BEFORE_DIGITS = {ord(mark): rank for rank, mark in enumerate(_PUNCTUATION, 1)}


def collation_key(text: str) -> tuple[str, str, str]:
    decomposed = unicodedata.normalize("NFD", text)
    folded = decomposed.casefold()
    bare = "".join(c for c in folded if not unicodedata.combining(c))
    return bare.translate(_BEFORE_DIGITS), folded, decomposed.swapcase()


def collation_order(texts: Sequence[str]) -> Ints:
    """The permutation that sorts the texts."""
    # Identifiers often use so few characters that plain string order is already right.
    alphabet = sorted(set("".join(texts)))
    ranks = [collation_key(character)[0] for character in alphabet]
    plain = all(len(rank) == 1 for rank in ranks) and ranks == sorted(set(ranks))
    keys: Sequence[str | tuple[str, str, str]] = texts if plain else list(map(collation_key, texts))
    return np.array(sorted(range(len(texts)), key=keys.__getitem__), np.intp)
