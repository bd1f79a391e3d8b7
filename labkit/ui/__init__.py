"""The two front ends: ipywidgets for notebooks, Panel for the app."""
