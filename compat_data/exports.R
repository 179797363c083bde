#!/usr/bin/env Rscript
# List plm's exported functions, each with the argument names of the function or of all its methods.
# Usage: Rscript compat_data/exports.R > compat_data/exports.json
plm <- asNamespace("plm")
methods <- getNamespaceInfo(plm, "S3methods")
arguments <- function(name) {
  functions <- lapply(c(name, methods[methods[, 1] == name, 3]), get, envir = plm)
  setdiff(unlist(lapply(functions, function(f) names(formals(f)))), "...")
}
exports <- sort(getNamespaceExports(plm), method = "radix")
cat(jsonlite::toJSON(sapply(exports, arguments, simplify = FALSE), pretty = TRUE), "\n", sep = "")
