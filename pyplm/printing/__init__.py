"""R's way of printing numbers and tables, character for character."""
