"""The decision procedures that a proof trusts. docs/deciding.md says why each is sound."""
