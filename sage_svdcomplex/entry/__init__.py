"""The public functions for modules."""
