"""The options of plm(), checked against one another."""

from dataclasses import dataclass
from typing import Any

from pyplm.arguments import as_list, match_arg, whole_number
from pyplm.errors import PlmError

EFFECTS = {
    "individual": "Oneway (individual) effect",
    "time": "Oneway (time) effect",
    "twoways": "Twoways effects",
    "nested": "Nested effects",
}
MODELS = {
    "within": "Within",
    "random": "Random Effect",
    "between": "Between",
    "pooling": "Pooling",
    "fd": "First-Difference",
}
RANDOM_METHODS = {
    "swar": "Swamy-Arora",
    "walhus": "Wallace-Hussain",
    "amemiya": "Amemiya",
    "nerlove": "Nerlove",
    "ht": "Hausman-Taylor",
}
INSTRUMENT_METHODS = {
    "bvk": "Balestra-Varadharajan-Krishnakumar",
    "baltagi": "Baltagi",
    "am": "Amemiya-MaCurdy",
    "bms": "Breusch-Mizon-Schmidt",
}
_PRELIMINARY = {
    "swar": ("within", "Between"),
    "walhus": ("pooling", "pooling"),
    "amemiya": ("within", "within"),
}


@dataclass(frozen=True)
class VarianceMethod:
    """How variance components are estimated: by a named `method`, or from chosen `models`."""

    method: str | None
    models: tuple[str, str] | None
    dfcor: tuple[int, int] | None

    @staticmethod
    def of(method: Any, models: Any, dfcor: Any, prefix: str = "random_") -> "VarianceMethod":
        if models is None:
            method = match_arg(method or "swar", RANDOM_METHODS, f"{prefix}method")
            models = _PRELIMINARY.get(method)
        elif method is None:
            choices = ["within", "pooling", "between", "Between"]
            names = _pair(models, f"{prefix}models")
            models = tuple(match_arg(name, choices, f"{prefix}models") for name in names)
            if models[0].lower() == "between":
                raise PlmError(
                    f"The first of {prefix}models gives the within form, and cannot be 'between'."
                )
        else:
            raise PlmError(f"Give {prefix}method or {prefix}models, not both.")
        if dfcor is not None:
            dfcor = tuple(
                whole_number(d, f"{prefix}dfcor", 0) for d in _pair(dfcor, f"{prefix}dfcor")
            )
            if max(dfcor) > 3:
                raise PlmError(f"{prefix}dfcor is 0, 1, 2 or 3, not {max(dfcor)}.")
        return VarianceMethod(method, models, dfcor)

    def corrections(self, balanced: bool) -> tuple[int, int]:
        """The degrees-of-freedom corrections of the within and the between forms."""
        if self.dfcor is None:
            usual = (
                {"swar": 2, "walhus": 1, "amemiya": 1}.get(self.method or "", 3) if balanced else 3
            )
            return usual, usual
        if not balanced and self.dfcor != (3, 3):
            raise PlmError("On an unbalanced panel, random_dfcor must be 3.")
        return self.dfcor


def _pair(value: Any, name: str) -> list[Any]:
    items = as_list(value)
    if len(items) not in (1, 2):
        raise PlmError(f"{name} takes one or two values, not {len(items)}.")
    return [items[0], items[-1]]


@dataclass(frozen=True)
class Specification:
    model: str
    effect: str
    variance: VarianceMethod
    inst_method: str = "bvk"

    @staticmethod
    def of(
        model: Any,
        effect: Any = "individual",
        random_method: Any = None,
        random_models: Any = None,
        random_dfcor: Any = None,
        inst_method: Any = "bvk",
    ) -> "Specification":
        model, effect = match_arg(model, MODELS, "model"), match_arg(effect, EFFECTS, "effect")
        allowed = {"fd": ["individual"], "between": ["individual", "time"], "random": list(EFFECTS)}
        if effect not in allowed.get(model, list(EFFECTS)[:3]):
            advice = ' It needs model="random".' if effect == "nested" else ""
            raise PlmError(f'effect="{effect}" is not defined for model="{model}".{advice}')
        variance = VarianceMethod.of(random_method, random_models, random_dfcor)
        return Specification(
            model, effect, variance, match_arg(inst_method, INSTRUMENT_METHODS, "inst_method")
        )

    @property
    def title(self) -> str:
        effect = "" if self.model == "pooling" else f"{EFFECTS[self.effect]} "
        return f"{effect}{MODELS[self.model]} Model"

    def heading(self, instrumented: bool) -> list[str]:
        """The first lines of a summary."""
        lines = [self.title]
        if self.model == "random":
            method = RANDOM_METHODS[self.variance.method or "swar"]
            lines = [f"{self.title} ", f"   ({method}'s transformation)"]
        if instrumented:
            lines.append("Instrumental variable estimation")
            if self.model != "within":
                lines.append(f"   ({INSTRUMENT_METHODS[self.inst_method]}'s transformation)")
        return lines
