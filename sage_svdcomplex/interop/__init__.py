"""Sage, Macaulay2 source, files and plots. Importing this imports none of their libraries."""
