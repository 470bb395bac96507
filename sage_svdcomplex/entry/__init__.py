"""The public functions for modules: they check the options, read the input, and pick a room.

tables       ``betti_table``, ``nonminimal_betti_table`` and ``constant_strands``
resolutions  ``minimal_resolution``
syzygies     ``linear_syzygies``, and its result
sources      A source as the presentation that a file holds
derived      ``cohomology_table``, ``ext_table`` and ``tor_table``
from_strands The table of constant strands that were handed over
many_points  The table of many points over QQ, from the points modulo a prime
recording    The question that each kind of input asks, which its result keeps
"""
