"""A model of pydantic 2. `module` lists its names."""
