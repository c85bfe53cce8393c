"""The code that calls the real function, in the child process and in generated tests.

`execution.source` joins these modules into one text. It runs in the program's own environment, so
it uses only the standard library of Python 3.8, and no two modules may define the same name.
"""
