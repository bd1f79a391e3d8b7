"""Test processes: how to simulate them, and what is known of them exactly."""
