"""ppml beside pyfixest's fepois, and twgmm: python benchmarks/gravity.py

The data sets are those of `data(name, "papers")`, which looks in the folders of PYPLM_DATA.
"""

import warnings

import pyfixest
from timing import seconds

from pyplm import data, ppml, twgmm


def three_sets_of_effects() -> None:
    trade = data("agtpa_trade", "papers")

    def ours():
        return ppml("trade ~ rta", trade, index=["exporter", "importer", "year"])

    def theirs():
        return pyfixest.fepois(
            "trade ~ rta | exporter^year + importer^year + exporter^importer",
            trade,
            vcov="hetero",
            ssc=pyfixest.ssc(k_adj=False, G_adj=False),
        )

    model, peer = ours(), theirs()  # The first run also compiles pyfixest's kernels.
    own_time, peer_time = seconds(ours), seconds(theirs)
    print(f"ppml on agtpa_trade, three sets of effects, {model.nobs()} rows")
    for name, time, b, se in (
        ("pyplm", own_time, model.coef()["rta"], model.vcov.loc["rta", "rta"] ** 0.5),
        ("pyfixest", peer_time, peer.coef()["rta"], peer.se()["rta"]),
    ):
        print(f"  {name:9} {time:6.2f} s   rta = {b:.8f} ({se:.8f})")
    print(f"  pyplm is {peer_time / own_time:.1f} times as fast")


def two_way_gmm() -> None:
    flows = data("log_of_gravity", "papers")
    formula = "trade ~ ldist + border + comlang + colony + comfrt_wto"
    print(f"twgmm on log_of_gravity, {len(flows)} rows")
    for moments in ("gmm2", "gmm1"):
        time = seconds(
            lambda m=moments: twgmm(formula, flows, index=["exporter", "importer"], moments=m)
        )
        print(f"  {moments:9} {time:6.2f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # Both libraries report the pairs that never trade.
    three_sets_of_effects()
    two_way_gmm()
