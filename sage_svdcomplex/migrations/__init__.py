"""Opening what earlier releases stored, and nothing else. The entry points hand these in.

pickles       The private modules that their pickles name
evidence      Their evidence, which was sentences
checkpoints   Their checkpoints of formats 1 and 2, which stored no plan
"""
