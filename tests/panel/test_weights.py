import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy

import pyplm
from pyplm import PlmError, PlmWarning, listw2mat, mat2listw, pdata_frame, plm
from tests.spatial import draw, nearest

W = nearest(8)
NAMES = list("abcdefgh")
FRAME = draw(W).assign(id=lambda d: np.array(NAMES)[d["id"] - 1])
X = pdata_frame(FRAME)["x1"]
LAGGED = np.kron(W, np.eye(5)) @ FRAME["x1"].to_numpy()
SHUFFLE = np.random.default_rng(0).permutation(8)
LABELLED = pd.DataFrame(W, NAMES, NAMES)


@pytest.mark.parametrize(
    "w",
    [
        W,
        W.tolist(),
        scipy.sparse.coo_matrix(W),
        scipy.sparse.csc_array(W),
        pd.DataFrame(W),
        pd.DataFrame(W).iloc[:, ::-1],
        LABELLED.iloc[SHUFFLE, ::-1],
        LABELLED.iloc[SHUFFLE, SHUFFLE].reset_index(drop=True),
        mat2listw(W > 0, style="W"),
        mat2listw(W[np.ix_(SHUFFLE, SHUFFLE)], row_names=np.array(NAMES)[SHUFFLE]),
    ],
)
def test_every_form_of_weights_gives_the_same_lag(w):
    np.testing.assert_allclose(pyplm.slag(X, w), LAGGED)


def test_libpysal_weights_go_by_their_ids_or_else_by_position():
    libpysal = pytest.importorskip("libpysal")
    shuffled, ids = W[np.ix_(SHUFFLE, SHUFFLE)], [NAMES[i] for i in SHUFFLE]
    with warnings.catch_warnings(action="ignore"):
        named, numbered = libpysal.weights.full2W(shuffled, ids), libpysal.weights.full2W(W)
        graph = libpysal.graph.Graph.from_W(named)
    for w in (named, numbered, graph, numbered.to_WSP()):
        np.testing.assert_allclose(pyplm.slag(X, w), LAGGED)


def test_numbers_match_their_spelling_as_labels():
    labels = [str(i + 1) for i in SHUFFLE]
    w = pd.DataFrame(W[np.ix_(SHUFFLE, SHUFFLE)], SHUFFLE + 1.0, labels)
    np.testing.assert_allclose(pyplm.slag(pdata_frame(draw(W))["x1"], w), LAGGED)


def test_the_lag_keeps_the_order_of_the_rows():
    np.testing.assert_allclose(pyplm.slag(X.iloc[::-1], W), LAGGED[::-1])


def test_a_missing_value_reaches_only_its_neighbours_in_its_period():
    x = pdata_frame(FRAME.assign(x1=FRAME["x1"].mask(FRAME.index == 0)))["x1"]
    expected = np.outer(W[:, 0] > 0, np.arange(5) == 0).ravel()
    np.testing.assert_array_equal(pyplm.slag(x, W).isna(), expected)


def test_maxlag_averages_over_all_others_within_reach():
    reach = (W + W @ W > 0) * (1 - np.eye(8))
    expected = pyplm.slag(X, reach / reach.sum(axis=1, keepdims=True))
    np.testing.assert_allclose(pyplm.slag(X, W, maxlag=2), expected)


def test_a_formula_knows_slag_without_an_import_and_remembers_its_weights():
    w = scipy.sparse.csr_array(W)
    m = plm("y ~ slag(x1, listw = w)", FRAME.sample(frac=1, random_state=0))
    w.data[:] = 1
    expected = plm("y ~ lagged", FRAME.assign(lagged=LAGGED))
    for fit in (m, m.update(), pickle.loads(pickle.dumps(m)).update()):
        np.testing.assert_allclose(fit.coef(), expected.coef())


@pytest.mark.parametrize(
    ("style", "row"),
    [
        ("M", [0, 3, 1]),
        ("B", [0, 3, 1]),
        ("W", [0, 0.75, 0.25]),
        ("C", [0, 0.818182, 0.272727]),
        ("U", [0, 0.272727, 0.090909]),
        ("S", [0, 0.789133, 0.263044]),
        ("minmax", [0, 0.6, 0.2]),
    ],
)
def test_styles_are_spdeps(style, row):
    x = np.array([[0.0, 3, 1], [2, 0, 4], [1, 0, 0]])
    np.testing.assert_allclose(listw2mat(mat2listw(x, style=style))[0], row, atol=1e-6)
    assert x[0, 1] == 3


def test_weights_print_as_in_spdep():
    assert repr(mat2listw([[0, 3, 1], [2, 0, 4], [1, 0, 0]])).splitlines()[4:] == [
        "Percentage nonzero weights: 55.55556",
        "Average number of links: 1.666667",
        "Non-symmetric neighbours list",
        "",
        "Weights style: M",
        "Weights constants summary:",
        "  n nn S0 S1  S2",
        "M 3  9 11 45 166",
    ]


@pytest.mark.parametrize(
    ("w", "message"),
    [
        (None, "weights are missing"),
        (W[:7, :7], "wrong size: they are 7 x 7, and the panel has 8"),
        (W[:, :7], "square matrix"),
        (W[0], "square matrix"),
        ("queen", "matrix of numbers"),
        (0 * W, "all zero"),
        (
            np.where(np.arange(8)[:, None] == 2, np.nan, W),
            "missing or infinite values, in the rows 3",
        ),
        (LABELLED.astype("Float64").mask(LABELLED > 0), "missing or infinite"),
        (LABELLED.rename(index={"a": "z"}, columns={"a": "z"}), "none for 'a'; they have 'z'"),
        (LABELLED.rename(index={"a": "z"}), "same labels"),
        (LABELLED.rename(index={"a": "b"}), "repeat: 'b'"),
    ],
)
def test_bad_weights_are_named(w, message):
    with pytest.raises(PlmError, match=message):
        pyplm.slag(X, w)


def test_an_individual_without_neighbours_is_named():
    w = W * (np.arange(8) != 2)[:, None]
    with pytest.warns(PlmWarning, match="no neighbours to id 'c'"):
        assert (pyplm.slag(X, mat2listw(w, style="W")).loc["c"] == 0).all()
    with pytest.raises(PlmError, match="rows 3 have no neighbours"):
        mat2listw(w, zero_policy=False)
    with pytest.warns(PlmWarning, match="own neighbour"):
        pyplm.slag(X, W + np.eye(8))


def test_the_lag_needs_a_balanced_panel():
    with pytest.raises(PlmError, match="unbalanced"):
        pyplm.slag(X.iloc[1:], W)
