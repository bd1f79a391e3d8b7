"""Users' files and objects, read as series: `load` makes a table, `select` an output from it."""
