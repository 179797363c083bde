"""R formulas to labelled columns. The text is parsed and interpreted, never run as Python."""
