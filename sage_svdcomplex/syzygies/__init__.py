"""Strands, the choice of route, and Betti tables."""
