"""The panel index as integer codes, and the data structures and transformations built on it."""
