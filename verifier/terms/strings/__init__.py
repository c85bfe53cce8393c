"""Unknown strings, as a length and a code point at each position.

An operation on a string that is known to be short becomes arithmetic on its code points. On any
other string it is an uninterpreted function, which `lemmas` relates to the first code points.
"""
