"""Minimal free resolutions, with their maps. Start with ``lemma``.

lemma    From a nonminimal resolution to the minimal one, in any arithmetic
result   What the user gets
"""
