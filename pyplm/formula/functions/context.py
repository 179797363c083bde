"""What a formula's function may know beyond its arguments."""

from dataclasses import dataclass
from typing import Any

from pyplm.errors import PlmError
from pyplm.formula import values as v
from pyplm.panel.index import PanelIndex


@dataclass(frozen=True)
class Context:
    """`memory` belongs to one call in the formula: empty when fitting, filled when predicting."""

    index: PanelIndex | None
    memory: dict[str, Any]

    def index_for(self, x: v.Value) -> PanelIndex:
        """The panel index, for a function of a variable on its rows."""
        if self.index is None:
            raise PlmError("it needs the panel's index variables, and the data does not have them")
        if v.length(x) != len(self.index):
            raise PlmError("its first argument is not a variable of the panel")
        return self.index
