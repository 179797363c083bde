"""R's syntax: text to a tree, and a tree back to R's own spelling. Nothing here runs code."""
