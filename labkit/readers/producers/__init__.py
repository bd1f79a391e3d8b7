"""What simulators mean by their tables, in whatever format those were saved.

Each module has `recognises(table)` and `interpret(table)`, and a line in `load.py`.
"""
