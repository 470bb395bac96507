"""From strands to Betti numbers. Start with ``assembly``.

assembly      Splitting the terms of a complex into blocks, with a ledger for each degree
planner       Finding their homology with few ranks
many_degrees  The same for very many degrees at once
strand        One strand with its exact maps, as a user gets it
evidence      What was shown and what was not
"""
