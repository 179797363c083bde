# The public names. Type checkers read this file, and so does __init__.py.

from .covariance.beck_katz import vcovBK as vcovBK
from .covariance.dyadic import vcovDyad as vcovDyad
from .covariance.robust import (
    vcovDC as vcovDC,
    vcovG as vcovG,
    vcovHC as vcovHC,
    vcovNW as vcovNW,
    vcovSCC as vcovSCC,
)
from .datasets.loading import data as data
from .errors import PlmError as PlmError, PlmWarning as PlmWarning
from .generics import (
    AIC as AIC,
    BIC as BIC,
    coef as coef,
    coefficients as coefficients,
    confint as confint,
    deviance as deviance,
    df_residual as df_residual,
    fitted as fitted,
    fixef as fixef,
    has_intercept as has_intercept,
    logLik as logLik,
    model_frame as model_frame,
    model_matrix as model_matrix,
    nobs as nobs,
    panel_r_squared as panel_r_squared,
    pmodel_response as pmodel_response,
    predict as predict,
    r_squared as r_squared,
    ranef as ranef,
    resid as resid,
    residuals as residuals,
    summary as summary,
    update as update,
    vcov as vcov,
)
from .inference.baltagi_li import pbltest as pbltest
from .inference.chamberlain import aneweytest as aneweytest, piest as piest
from .inference.coefficients import coefci as coefci, coeftest as coeftest, pwaldtest as pwaldtest
from .inference.correlation_table import cortab as cortab
from .inference.dependence import pcdtest as pcdtest
from .inference.effects import pFtest as pFtest, plmtest as plmtest
from .inference.gmm import mtest as mtest, sargan as sargan
from .inference.granger import pgrangertest as pgrangertest
from .inference.hausman import phtest as phtest
from .inference.heteroskedasticity import bptest as bptest
from .inference.hypotheses import deltaMethod as deltaMethod, linearHypothesis as linearHypothesis
from .inference.instruments import first_stage as first_stage, overid as overid
from .inference.locally_robust import pbsytest as pbsytest
from .inference.nested import lrtest as lrtest, waldtest as waldtest
from .inference.poolability import pooltest as pooltest
from .inference.randomized import rwtest as rwtest
from .inference.serial import pbgtest as pbgtest, pbnftest as pbnftest, pdwtest as pdwtest
from .inference.spatial_choice import slmtest as slmtest, sphtest as sphtest
from .inference.spatial_errors import bsjktest as bsjktest, bsktest as bsktest
from .inference.unitroot.cips import cipstest as cipstest
from .inference.unitroot.purtest import purtest as purtest
from .inference.unitroot.simes import phansitest as phansitest
from .inference.wooldridge import pwartest as pwartest, pwfdtest as pwfdtest, pwtest as pwtest
from .models.dynamic.pgmm import pgmm as pgmm
from .models.gravity.pdyad import pdyad as pdyad
from .models.gravity.plm3 import plm3 as plm3
from .models.gravity.ppml import ppml as ppml
from .models.gravity.twgmm import twgmm as twgmm
from .models.heterogeneous.pcce import pcce as pcce
from .models.heterogeneous.pmg import pmg as pmg
from .models.heterogeneous.pvcm import pvcm as pvcm
from .models.limited.families import (
    binomial as binomial,
    gaussian as gaussian,
    negbin as negbin,
    ordinal as ordinal,
    poisson as poisson,
)
from .models.limited.pglm import pglm as pglm
from .models.limited.pldv import pldv as pldv
from .models.linear.auxiliary import within_intercept as within_intercept
from .models.linear.dependence import alias as alias, detect_lindep as detect_lindep
from .models.linear.plm import ercomp as ercomp, plm as plm
from .models.lm import lm as lm
from .models.mixed.pml import pml as pml
from .models.pggls import pggls as pggls
from .models.pht import pht as pht
from .models.psur import psur as psur
from .models.spatial.gm import spgm as spgm
from .models.spatial.impacts import impacts as impacts
from .models.spatial.ml import spml as spml, spreml as spreml
from .panel.describe import (
    index as index,
    is_pbalanced as is_pbalanced,
    is_pconsecutive as is_pconsecutive,
    pdim as pdim,
    punbalancedness as punbalancedness,
)
from .panel.frame import pdata_frame as pdata_frame, pseries as pseries
from .panel.reshape import (
    as_data_frame as as_data_frame,
    as_matrix as as_matrix,
    make_dummies as make_dummies,
    make_pbalanced as make_pbalanced,
    make_pconsecutive as make_pconsecutive,
    pseriesfy as pseriesfy,
)
from .panel.spatial_lag import slag as slag
from .panel.transforms import (
    Between as Between,
    Sum as Sum,
    Within as Within,
    between as between,
    diff as diff,
    is_pseries as is_pseries,
    lag as lag,
    lead as lead,
)
from .panel.variation import pvar as pvar
from .panel.weights import listw2mat as listw2mat, mat2listw as mat2listw
from .port.script import port_script as port_script
from .report.augment import augment as augment
from .report.plots import coefplot as coefplot, plot as plot, plot_observed as plot_observed
from .report.table import regression_table as regression_table
from .report.tidy import glance as glance, tidy as tidy
from .settings import options as options
