"""The pipeline of the paper."""
