"""R's analysis-of-variance table, in which car and lmtest report their tests."""

from collections.abc import Mapping, Sequence
from typing import Self

import pandas as pd

from pyplm.results.tables import CoefficientTable, table_body


class AnovaTable(CoefficientTable):
    """A row for each model, numbered from 1. Each row but the first tests against the one above."""

    @classmethod
    def from_columns(cls, columns: Mapping[str, Sequence[float]], heading: Sequence[str]) -> Self:
        table = pd.DataFrame(dict(columns), dtype=float)
        return cls.of(table.set_axis(range(1, len(table) + 1)), heading)

    def lines(self) -> list[str]:
        names = list(self.columns)
        body = table_body(
            self,
            estimates=[],
            statistics=[j for j, name in enumerate(names) if name in ("F", "Chisq")],
            zapped=[j for j, name in enumerate(names) if name == "LogLik"],
            missing="",
        )
        return [*self._heading, *body]
