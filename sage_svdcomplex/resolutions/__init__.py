"""Minimal free resolutions, with their maps. Start with ``lemma``.

entry     ``minimal_resolution``
exact/    Over QQ and the prime fields
inexact/  From floating-point data
lemma     From a nonminimal resolution to the minimal one, in any arithmetic
result    What the user gets; ``evaluation`` gives its maps at a point
"""
