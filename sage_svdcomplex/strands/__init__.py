"""From strands to Betti numbers. Start with ``assembly``.

assembly      Splitting the terms of a complex into blocks, with a ledger for each degree
planner       Finding their homology with few ranks
many_degrees  The same for very many degrees at once
strand        One strand with its exact maps, as a user gets it
facts         What strands may suppose, and each kind of fact with its sentence
evidence      The facts about one result, and the status that follows from them
"""
