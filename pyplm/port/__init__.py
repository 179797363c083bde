"""R scripts to Python. Nothing here runs the script."""
