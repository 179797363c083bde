# Run a script one top-level statement at a time, and write what each gave as a line of JSON.
# Usage: Rscript record.R SCRIPT NAMES OUT. Line i of NAMES has, between tabs, how many elements of a
# value to keep for statement i, and the variables that it assigns. Only base R is used, and the
# script's own variables cannot hide any of this.
local(envir = new.env(parent = baseenv()), {
  files <- commandArgs(TRUE)
  most <- 0  # Of a longer value, so many elements are kept, with sums over all of them.

  texts <- function(x) {
    vapply(enc2utf8(as.character(x)), USE.NAMES = FALSE, FUN.VALUE = "", function(text) {
      if (is.na(text)) return("null")
      points <- utf8ToInt(text)
      if (anyNA(points)) points <- as.integer(charToRaw(text))
      special <- points < 32 | points %in% c(34, 92)
      spelled <- ifelse(special, sprintf("\\u%04x", points), intToUtf8(points, multiple = TRUE))
      paste0('"', paste(spelled, collapse = ""), '"')
    })
  }
  numbers <- function(x) ifelse(is.finite(x), sprintf("%.17g", as.numeric(x)), "null")
  array <- function(items) paste0("[", paste(items, collapse = ","), "]")
  object <- function(items) {
    items <- unlist(items)
    paste0("{", paste0(texts(names(items)), if (length(items)) ":", items, collapse = ","), "}")
  }
  of_kind <- function(kind, ...) object(list(kind = texts(kind), ...))
  each <- function(values) object(lapply(Filter(Negate(is.null), values), encoded))

  cells <- function(x, labels = TRUE) {
    is_text <- is.character(x) || is.factor(x) || inherits(x, c("Date", "POSIXt"))
    shape <- if (length(dim(x)) == 2) dim(x) else length(x)
    names <- if (length(shape) == 2) dimnames(x) else list(names(x), NULL)
    values <- if (is_text) as.character(x) else as.numeric(unclass(x))
    if (length(shape) == 2) values <- c(t(matrix(values, shape[1], shape[2])))
    long <- length(values) > most
    at <- if (long) unique(round(seq(1, length(values), length.out = most))) else seq_along(values)
    sums <- if (long && !is_text) {
      sizes <- ifelse(is.finite(values), abs(values), 0)
      c(sum(!is.finite(values)), sum(sizes), sum(sizes * seq_along(sizes)) / length(sizes))
    }
    kept <- function(given) if (labels && length(given) && !long && all(nzchar(given))) array(texts(given))
    of_kind(if (is_text) "strings" else "array",
      shape = array(shape), rows = kept(names[[1]]), columns = kept(names[[2]]),
      at = if (long) array(sprintf("%.0f", at - 1)), sums = if (!is.null(sums)) array(numbers(sums)),
      values = array(if (is_text) texts(values[at]) else numbers(values[at])))
  }

  # The fields by which a result is compared.
  fields <- function(x) {
    kind <- class(x)[1]
    plain <- unclass(x)
    pick <- function(...) plain[intersect(c(...), names(plain))]
    if (kind %in% c("summary.lme", "summary.gls")) return(list())
    if (kind == "summary.lm") return(pick("coefficients", "r.squared", "adj.r.squared", "sigma"))
    if (kind == "summary.plm") return(pick("coefficients", "r.squared", "fstatistic"))
    if (kind == "summary.pgmm") return(pick("coefficients", "sargan", "m1", "m2"))
    if (kind == "summary.purtest") return(pick("statistic"))
    if (startsWith(kind, "summary.")) return(if (is.null(plain[["CoefTable"]])) pick("coefficients") else pick("CoefTable"))
    if (inherits(x, "pgmm")) return(pick("vcov"))
    if (inherits(x, "pvcm")) return(pick("coefficients"))
    if (inherits(x, "lme")) return(list(coefficients = plain$coefficients$fixed, vcov = plain$varFix))
    if (inherits(x, "lm")) {
      known <- !is.na(plain$coefficients)
      return(list(coefficients = plain$coefficients[known], vcov = stats::vcov(x)[known, known, drop = FALSE]))
    }
    switch(kind,
      ercomp = pick("sigma2"),
      pdim = pick("nT", "balanced"),
      pvar = pick("id.variation", "time.variation"),
      purtest = pick("statistic"),
      phansitest = pick("p", "p.hommel", "rejected"),
      pick("coefficients", "vcov"))
  }

  encoded <- function(x) {
    if (is.null(x)) return(of_kind("null"))
    if (inherits(x, "htest")) return(of_kind("htest",
      statistic = array(numbers(x[["statistic"]])),
      parameter = array(numbers(if (is.numeric(x[["parameter"]])) x[["parameter"]])),
      p_value = numbers(suppressWarnings(as.numeric(c(x[["p.value"]], NA)[1])))))
    if (inherits(x, "formula")) return(of_kind("formula"))
    if (is.data.frame(x)) {
      columns <- lapply(unclass(x), function(column) if (is.atomic(column)) cells(column, FALSE))
      return(of_kind("frame", items = object(columns)))
    }
    if (is.atomic(x) && length(dim(x)) <= 2) return(cells(x))
    if (is.list(x) && !is.object(x)) {
      if (is.null(names(x))) return(of_kind("list", values = array(vapply(x, encoded, ""))))
      return(of_kind("dict", items = each(x)))
    }
    if (is.list(x) && length(parts <- fields(x))) return(of_kind("object", items = each(parts)))
    of_kind("unknown", class = texts(class(x)[1]))
  }
  safely <- function(x) tryCatch(encoded(x), error = function(e) of_kind("unknown", class = texts(class(x)[1])))

  # The script finds these before base R's, and so tells what it shows.
  shown <- character()
  said <- character()
  spies <- attach(NULL, name = "pyplm:record")
  spies$print <- function(x, ...) {
    if (is.character(x) && length(x) == 1) said <<- c(said, x) else shown <<- c(shown, safely(x))
    invisible(x)
  }
  spies$cat <- function(...) said <<- c(said, utils::capture.output(base::cat(...)))
  spies$writeLines <- function(text, con, ...) if (missing(con)) said <<- c(said, text) else base::writeLines(text, con, ...)
  spies$printCoefmat <- spies$print
  spies$install.packages <- spies$View <- function(...) invisible()
  options(device = function(...) grDevices::pdf(NULL))

  statements <- parse(files[1], encoding = "UTF-8", keep.source = FALSE)
  assigned <- strsplit(readLines(files[2], encoding = "UTF-8"), "\t", fixed = TRUE)
  out <- file(files[3], "wb")
  emit <- function(items) {
    writeLines(object(items), out, useBytes = TRUE)
    flush(out)
  }
  version <- tryCatch(as.character(utils::packageVersion("plm")), error = function(e) NA)
  emit(list(r = texts(getRversion()), plm = texts(version)))
  for (i in seq_along(statements)) {
    shown <- said <- character()
    most <- as.numeric(assigned[[i]][1])
    failure <- tryCatch({
      result <- suppressWarnings(withVisible(eval(statements[[i]], globalenv())))
      if (result$visible) spies$print(result$value)
      NULL
    }, error = function(e) texts(conditionMessage(e)))
    names <- Filter(function(name) exists(name, globalenv(), inherits = FALSE), assigned[[i]][-1])
    values <- Filter(Negate(is.function), mget(as.character(names), globalenv()))
    emit(list(error = failure, shown = array(shown), said = array(texts(said)),
              variables = object(lapply(values, safely))))
  }
})
