"""Other programs' logs: a `reader` makes a `sheet` of any format, and a `builder` a recording."""
