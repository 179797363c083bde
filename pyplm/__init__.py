"""R's panel econometrics package plm, in Python."""

from pyplm.covariance.beck_katz import vcovBK
from pyplm.covariance.dyadic import vcovDyad
from pyplm.covariance.robust import vcovDC, vcovG, vcovHC, vcovNW, vcovSCC
from pyplm.datasets.loading import data
from pyplm.errors import PlmError, PlmWarning
from pyplm.generics import (
    AIC,
    BIC,
    coef,
    coefficients,
    confint,
    deviance,
    df_residual,
    fitted,
    fixef,
    has_intercept,
    logLik,
    model_frame,
    model_matrix,
    nobs,
    panel_r_squared,
    pmodel_response,
    predict,
    r_squared,
    ranef,
    resid,
    residuals,
    summary,
    update,
    vcov,
)
from pyplm.inference.baltagi_li import pbltest
from pyplm.inference.chamberlain import aneweytest, piest
from pyplm.inference.coefficients import coefci, coeftest, pwaldtest
from pyplm.inference.correlation_table import cortab
from pyplm.inference.dependence import pcdtest
from pyplm.inference.effects import pFtest, plmtest
from pyplm.inference.gmm import mtest, sargan
from pyplm.inference.granger import pgrangertest
from pyplm.inference.hausman import phtest
from pyplm.inference.heteroskedasticity import bptest
from pyplm.inference.hypotheses import deltaMethod, linearHypothesis
from pyplm.inference.instruments import first_stage, overid
from pyplm.inference.locally_robust import pbsytest
from pyplm.inference.nested import lrtest, waldtest
from pyplm.inference.poolability import pooltest
from pyplm.inference.randomized import rwtest
from pyplm.inference.serial import pbgtest, pbnftest, pdwtest
from pyplm.inference.spatial_choice import slmtest, sphtest
from pyplm.inference.spatial_errors import bsjktest, bsktest
from pyplm.inference.unitroot.cips import cipstest
from pyplm.inference.unitroot.purtest import purtest
from pyplm.inference.unitroot.simes import phansitest
from pyplm.inference.wooldridge import pwartest, pwfdtest, pwtest
from pyplm.models.dynamic.pgmm import pgmm
from pyplm.models.gravity.pdyad import pdyad
from pyplm.models.gravity.plm3 import plm3
from pyplm.models.gravity.ppml import ppml
from pyplm.models.gravity.twgmm import twgmm
from pyplm.models.heterogeneous.pcce import pcce
from pyplm.models.heterogeneous.pmg import pmg
from pyplm.models.heterogeneous.pvcm import pvcm
from pyplm.models.limited.families import binomial, gaussian, negbin, ordinal, poisson
from pyplm.models.limited.pglm import pglm
from pyplm.models.limited.pldv import pldv
from pyplm.models.linear.auxiliary import within_intercept
from pyplm.models.linear.dependence import alias, detect_lindep
from pyplm.models.linear.plm import ercomp, plm
from pyplm.models.lm import lm
from pyplm.models.mixed.pml import pml
from pyplm.models.pggls import pggls
from pyplm.models.pht import pht
from pyplm.models.psur import psur
from pyplm.models.spatial.gm import spgm
from pyplm.models.spatial.impacts import impacts
from pyplm.models.spatial.ml import spml, spreml
from pyplm.panel.describe import index, is_pbalanced, is_pconsecutive, pdim, punbalancedness
from pyplm.panel.frame import pdata_frame, pseries
from pyplm.panel.reshape import (
    as_data_frame,
    as_matrix,
    make_dummies,
    make_pbalanced,
    make_pconsecutive,
    pseriesfy,
)
from pyplm.panel.spatial_lag import slag
from pyplm.panel.transforms import Between, Sum, Within, between, diff, is_pseries, lag, lead
from pyplm.panel.variation import pvar
from pyplm.panel.weights import listw2mat, mat2listw
from pyplm.port.script import port_script
from pyplm.report.augment import augment
from pyplm.report.plots import coefplot, plot, plot_observed
from pyplm.report.table import regression_table
from pyplm.report.tidy import glance, tidy
from pyplm.settings import options

__all__ = [
    "AIC",
    "BIC",
    "Between",
    "PlmError",
    "PlmWarning",
    "Sum",
    "Within",
    "alias",
    "aneweytest",
    "as_data_frame",
    "as_matrix",
    "augment",
    "between",
    "binomial",
    "bptest",
    "bsjktest",
    "bsktest",
    "cipstest",
    "coef",
    "coefci",
    "coefficients",
    "coefplot",
    "coeftest",
    "confint",
    "cortab",
    "data",
    "deltaMethod",
    "detect_lindep",
    "deviance",
    "df_residual",
    "diff",
    "ercomp",
    "first_stage",
    "fitted",
    "fixef",
    "gaussian",
    "glance",
    "has_intercept",
    "impacts",
    "index",
    "is_pbalanced",
    "is_pconsecutive",
    "is_pseries",
    "lag",
    "lead",
    "linearHypothesis",
    "listw2mat",
    "lm",
    "logLik",
    "lrtest",
    "make_dummies",
    "make_pbalanced",
    "make_pconsecutive",
    "mat2listw",
    "model_frame",
    "model_matrix",
    "mtest",
    "negbin",
    "nobs",
    "options",
    "ordinal",
    "overid",
    "pFtest",
    "panel_r_squared",
    "pbgtest",
    "pbltest",
    "pbnftest",
    "pbsytest",
    "pcce",
    "pcdtest",
    "pdata_frame",
    "pdim",
    "pdwtest",
    "pdyad",
    "pggls",
    "pglm",
    "pgmm",
    "pgrangertest",
    "phansitest",
    "pht",
    "phtest",
    "piest",
    "pldv",
    "plm",
    "plm3",
    "plmtest",
    "plot",
    "plot_observed",
    "pmg",
    "pml",
    "pmodel_response",
    "poisson",
    "pooltest",
    "port_script",
    "ppml",
    "predict",
    "pseries",
    "pseriesfy",
    "psur",
    "punbalancedness",
    "purtest",
    "pvar",
    "pvcm",
    "pwaldtest",
    "pwartest",
    "pwfdtest",
    "pwtest",
    "r_squared",
    "ranef",
    "regression_table",
    "resid",
    "residuals",
    "rwtest",
    "sargan",
    "slag",
    "slmtest",
    "spgm",
    "sphtest",
    "spml",
    "spreml",
    "summary",
    "tidy",
    "twgmm",
    "update",
    "vcov",
    "vcovBK",
    "vcovDC",
    "vcovDyad",
    "vcovG",
    "vcovHC",
    "vcovNW",
    "vcovSCC",
    "waldtest",
    "within_intercept",
]
