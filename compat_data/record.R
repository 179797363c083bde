#!/usr/bin/env Rscript
# Run the R line of every recorded step again, and write the suite with fresh results.
# Usage: Rscript compat_data/record.R SUITE OUT.jsonl [DATA_FOLDER]
suppressMessages({ library(plm); library(lmtest); library(jsonlite) })
options(width = 80, digits = 7, useFancyQuotes = FALSE, warn = -1)
arguments <- commandArgs(TRUE)
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
suite_file <- function(folder, ending) file.path(here, folder, paste0(arguments[1], ending))

# The steps leave out library() calls, so take those from the readable source.
for (line in unique(grep("^library\\(", readLines(suite_file("cases", ".R")), value = TRUE)))
  try(suppressMessages(eval(str2lang(line))))

data <- function(name, package) {
  file <- file.path(arguments[3], package, paste0(name, ".rda"))
  if (file.exists(file)) load(file, globalenv()) else utils::data(list = name, package = package)
}

# The old record says which labels and which cells to keep; only the results are new.
refreshed <- function(old, value) {
  if (old$kind == "htest") {
    old$statistic <- as.list(as.numeric(value$statistic))
    old$parameter <- as.list(as.numeric(unlist(value$parameter)))
    old$p_value <- as.numeric(value$p.value)[1]
  } else if (!is.null(old$items)) {
    for (key in names(old$items)) old$items[[key]] <- refreshed(old$items[[key]], unclass(value)[[key]])
  } else {
    by_row <- if (is.matrix(value)) t(unclass(value)) else value
    cells <- if (old$kind == "strings") as.character(by_row) else as.numeric(by_row)
    if (is.numeric(cells)) cells[!is.finite(cells)] <- NA
    old$shape <- as.list(if (is.matrix(value)) dim(value) else length(value))
    if (!is.null(old$rows)) old$rows <- as.list(if (is.matrix(value)) rownames(value) else names(value))
    if (!is.null(old$columns)) old$columns <- as.list(colnames(value))
    if (!is.null(old$sums)) {
      ramp <- seq_along(cells) / length(cells)
      old$sums <- list(sum(is.na(cells)), sum(abs(cells), na.rm = TRUE), sum(abs(cells) * ramp, na.rm = TRUE))
    }
    old$values <- as.list(if (is.null(old$at)) cells else cells[unlist(old$at) + 1])
  }
  old
}

rerun <- function(step) {
  if (is.null(step[["r"]])) return(step)  # An error or a warning that only pyplm gives.
  set.seed(1)
  printed <- capture.output(value <- eval(str2lang(step[["r"]]), globalenv()))
  if (identical(step$expect$kind, "text")) step$expect$lines <- as.list(printed)
  else if (!is.null(step$expect)) step$expect <- refreshed(step$expect, value)
  step
}

.lines <- vapply(readLines(suite_file("expected", ".jsonl")), function(line) {
  case <- fromJSON(line, simplifyVector = FALSE)
  tryCatch({
    case$steps <- lapply(case$steps, rerun)
    as.character(toJSON(case, auto_unbox = TRUE, digits = I(12), na = "null", null = "null"))
  }, error = function(error) {
    message("Kept as it was: ", case$case, ": ", conditionMessage(error))
    line
  })
}, "")
writeLines(.lines, commandArgs(TRUE)[2], useBytes = TRUE)
