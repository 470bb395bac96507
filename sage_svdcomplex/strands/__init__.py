"""From strands to Betti numbers. Start with ``assembly``.

assembly      Splitting the terms of a complex into blocks, with a ledger for each degree
planner       Finding their homology with few ranks
many_degrees  The same for very many degrees at once
"""
