"""The examples and tables of *Singular value decomposition of complexes*, recomputed."""
