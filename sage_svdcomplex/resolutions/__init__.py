"""Minimal free resolutions, with their maps. Start with ``lemma``.

entry    ``minimal_resolution``
exact/   Over QQ and the prime fields
lemma    From a nonminimal resolution to the minimal one, in any arithmetic
result   What the user gets
"""
