"""File formats. Each has `recognises(source)`, `load(source)` and a line in `load.py`."""
