"""The data sets of plm and of the book: shipped, found on the machine, or fetched from CRAN."""
