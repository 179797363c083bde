"""Models of binary, ordered, censored and count responses: `pglm` and `pldv`."""
