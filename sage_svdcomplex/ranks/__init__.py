"""The ranks of the maps of a complex. Start with ``ledger``, then ``engine``.

A grading splits each map into blocks. A block is *open* while its rank is known only to lie
between two bounds.

ledger             The bounds of every block
engine             Which computation an open block gets next
tasks, scheduling  The unit of work, and where it runs
splitting          One large matrix as many tasks
checkpoint         The results on disk
rule               Which singular values count as zero
methods/           The rank of one matrix
"""
