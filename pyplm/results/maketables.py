"""The hooks through which the maketables library reads a model or a summary."""

from typing import Any

import pandas as pd

_STATISTICS = {
    "N": "nobs",
    "r2": "r.squared",
    "adj_r2": "adj.r.squared",
    "r2_within": "r.squared.within",
    "r2_between": "r.squared.between",
    "r2_overall": "r.squared.overall",
    "ll": "logLik",
    "aic": "AIC",
    "bic": "BIC",
    "df_resid": "df.residual",
}


class MaketablesHooks:
    """For a class that has a model's `estimates`, `test_df`, `measures` and names."""

    @property
    def __maketables_coef_table__(self: Any) -> pd.DataFrame:
        parts = filter(None, [self.estimates, self.auxiliary])
        df, columns = self.test_df, ["b", "se", "t", "p", "ci95l", "ci95u"]
        table: pd.DataFrame = pd.concat(x.table(df).join(x.intervals(0.95, df)) for x in parts)
        return table.set_axis(columns, axis=1)

    def __maketables_stat__(self: Any, key: str) -> Any:
        """A statistic by maketables' name or by glance's, or None."""
        if key == "se_type":
            return getattr(self, "vcov_name", None) or "default"
        return self.measures().get(_STATISTICS.get(key, key))

    @property
    def __maketables_depvar__(self: Any) -> str:
        return str(self.response_name)

    @property
    def __maketables_fixef_string__(self: Any) -> str | None:
        return "+".join(self.swept_effects) or None

    @property
    def __maketables_stat_labels__(self) -> dict[str, str]:
        return {"r2_overall": "Overall R²"}
