"""Tests for unit roots in panels."""
