"""R's rules for turning numbers into text."""

import math
import sys
from collections.abc import Iterable

EPSILON = sys.float_info.epsilon


def _special(value: float) -> str:
    return "NA" if math.isnan(value) else "Inf" if value > 0 else "-Inf"


def _shortest(value: float, digits: int) -> tuple[int, int]:
    """The decimal exponent of a value rounded to `digits`, and how many of the digits it needs."""
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    return int(exponent), max(1, len(mantissa.replace(".", "").rstrip("0")))


def format_numbers(values: Iterable[float], digits: int = 7) -> list[str]:
    """R's format(): one layout and width for all, showing `digits` digits of each.

    Fixed notation wins unless scientific is narrower.
    """
    numbers = [float(value) + 0.0 for value in values]  # Adding zero turns -0.0 into 0.0.
    shapes = [(v < 0, *_shortest(v, digits)) for v in numbers if math.isfinite(v)]
    layout = ""
    if shapes:
        left = max(negative + max(exponent + 1, 1) for negative, exponent, _ in shapes)
        right = max(max(needed - exponent - 1, 0) for _, exponent, needed in shapes)
        decimals = max(needed for _, _, needed in shapes) - 1
        suffix = 5 if any(abs(exponent) >= 100 for _, exponent, _ in shapes) else 4
        scientific = any(shape[0] for shape in shapes) + 1 + bool(decimals) + decimals + suffix
        layout = f".{right}f" if left + bool(right) + right <= scientific else f".{decimals}e"
    texts = [format(v, layout) if math.isfinite(v) else _special(v) for v in numbers]
    width = max(map(len, texts), default=0)
    return [text.rjust(width) for text in texts]


def format_number(value: float, digits: int = 7) -> str:
    """R's format() of one number. With 15 digits, this is as.character()."""
    return format_numbers([value], digits)[0]


def signif(value: float, digits: int = 6) -> str:
    """What R's paste(signif(value, digits)) shows."""
    return format_number(float(f"{value:.{digits - 1}e}"), 15)


def zap_small(values: Iterable[float], digits: int = 7) -> list[float]:
    """Round so that the largest value keeps about `digits` digits."""
    numbers = [float(value) for value in values]
    largest = max((abs(v) for v in numbers if math.isfinite(v)), default=0.0)
    places = max(0, math.floor(digits - math.log10(largest) + 0.5)) if largest else digits
    return [round(v, places) for v in numbers]


def format_p_values(values: Iterable[float], digits: int) -> list[str]:
    """R's format.pval(): moderate and tiny values in two layouts, and a bound below epsilon."""
    numbers = [float(value) for value in values]
    texts = ["NA"] * len(numbers)
    cut = 1e-4 if digits > 1 else 1e-3
    widest = 0
    for low, high in ((cut, math.inf), (EPSILON, cut)):
        members = [i for i, p in enumerate(numbers) if low <= p < high]
        for i, text in zip(
            members, format_numbers((numbers[i] for i in members), digits), strict=True
        ):
            texts[i], widest = text, max(widest, len(text))
    # The bound is shortened so as not to be much wider than its neighbours.
    digits = max(1, digits - 2)
    if widest and digits > 1 and digits + 6 > widest:
        digits = max(1, widest - 7)
    gap = "" if digits == 1 and widest <= 6 else " "
    bound = f"<{gap}{format_number(EPSILON, digits)}"
    return [bound if p < EPSILON else text for p, text in zip(numbers, texts, strict=True)]
