"""Files of named values, as programs and modelling languages write them.

text to a tree       code (with tokens and ampl), blocks, or JSON as it is
a tree to arrays     array, and names says what each is for
arrays to a layout   instances finds the shops, and instance reads one
"""
