"""The figures printed in the five source papers, worked out again."""
