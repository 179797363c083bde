"""Results as tidy frames, tables and plots."""
