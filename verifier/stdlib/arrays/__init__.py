"""A model of NumPy 2 on scalars and on arrays of known shape. `module` lists its names."""
