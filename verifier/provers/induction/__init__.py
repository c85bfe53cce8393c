"""Proofs about summarised loops: invariants, their checking, and termination."""
