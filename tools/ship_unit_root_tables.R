# Rebuild pyplm/inference/unitroot/tables.json from the published figures that plm and urca carry.
# Usage, from the project's root: Rscript tools/ship_unit_root_tables.R

# The variables that a function holds when it returns.
variables_of <- function(f, ...) {
  held <- new.env()
  body(f) <- bquote({
    on.exit(assign("frame", environment(), envir = .(held)))
    .(body(f))
  })
  f(...)
  held$frame
}

# An array as lists named by its labels, but for the first `dimensions`, which stay a matrix.
by_label <- function(x, dimensions) {
  last <- length(dim(x))
  if (last == dimensions) return(unname(if (last == 1) as.vector(x) else unclass(x)))
  lapply(asplit(x, last), by_label, dimensions)
}

axis <- function(x, dimension) as.numeric(dimnames(x)[[dimension]])

cips <- function(truncated) {
  held <- variables_of(plm:::critvals.cips, -2, 20, 20, "trend", truncated)
  lapply(list(none = held$nvals, drift = held$dvals, trend = held$tvals),
         function(x) setNames(by_label(x, 2), c("1%", "5%", "10%")))
}

surface <- function(heading) {
  lines <- urca:::.urc1
  rows <- read.table(text = lines[grep(paste0("^", heading, " "), lines) + 1:221])
  list(quantiles = rows[[1]], standard_errors = rows[[ncol(rows)]])
}

early <- variables_of(plm:::padf, -2, "none", "MacKinnon1994")
ips <- "Im, Pesaran and Shin (2003), Testing for unit roots in heterogeneous panels, Journal of Econometrics 115, 53-74"

tables <- list(
  levinlin = list(
    source = "Levin, Lin and Chu (2002), Unit root tests in panel data, Journal of Econometrics 108, 1-24: the mean and standard deviation adjustments. The limit for infinite T stands at 500.",
    periods = axis(plm:::adj.levinlin, 1),
    values = by_label(plm:::adj.levinlin, 1)),
  wtbar = list(
    source = paste0(ips, ": moments of the ADF t ratio, with a row for each lag order from 0."),
    periods = axis(plm:::adj.ips.wtbar, 2),
    values = by_label(plm:::adj.ips.wtbar, 2)),
  ztbar = list(
    source = paste0(ips, ": moments of the Dickey-Fuller t ratio with an intercept."),
    periods = unname(plm:::adj.ips.zbar.time),
    values = list(mean = unname(plm:::adj.ips.zbar.means), var = unname(plm:::adj.ips.zbar.vars))),
  tbar = list(
    source = paste0(ips, ": critical values of t-bar, by individuals (rows) and periods."),
    individuals = axis(plm:::critval.ips.tbar, 1),
    periods = axis(plm:::critval.ips.tbar, 2),
    values = by_label(plm:::critval.ips.tbar, 2)),
  cips = list(
    source = "Pesaran (2007), A simple panel unit root test in the presence of cross-section dependence, Journal of Applied Econometrics 22, 265-312: critical values of CIPS, by individuals (rows) and periods.",
    individuals = c(10, 15, 20, 30, 50, 70, 100, 200),
    periods = c(10, 15, 20, 30, 50, 70, 100, 200),
    values = cips(FALSE),
    truncated = cips(TRUE)),
  MacKinnon1994 = list(
    source = "MacKinnon (1994), Approximate asymptotic distribution functions for unit-root and cointegration tests, Journal of Business & Economic Statistics 12, 167-176: polynomials in the t ratio, up to a limit and beyond it.",
    values = sapply(names(early$limit), simplify = FALSE, function(exo)
      list(limit = early$limit[[exo]], small = early$small[exo, ], large = early$large[exo, ]))),
  MacKinnon1996 = list(
    source = "MacKinnon (1996), Numerical distribution functions for unit root and cointegration tests, Journal of Applied Econometrics 11, 601-618: the asymptotic quantiles from the response surfaces of the t ratio. Copyright (C) James G. MacKinnon, 1995; distributed with urca under the GPL by his permission.",
    probabilities = urca:::.probsUrcval[[1]],
    values = list(none = surface("dfnc"), intercept = surface("dfc"), trend = surface("dfct"))))

writeLines(jsonlite::toJSON(tables, auto_unbox = TRUE, digits = I(10), na = "null", pretty = TRUE),
           "pyplm/inference/unitroot/tables.json")
