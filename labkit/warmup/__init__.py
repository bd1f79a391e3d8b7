"""Truncation rules and tests for initialization bias."""
