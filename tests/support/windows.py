"""The part of a table that some options ask for, read from the options alone."""

import math


def part_asked_for(entries, options):
    """The entries that the options of ``betti_table`` select."""

    def is_asked_for(i, degree):
        return (
            i <= options.get("length_limit", math.inf)
            and degree <= options.get("degree_limit", math.inf)
            and degree - i == options.get("row", degree - i)
            and (i, degree) == options.get("entry", (i, degree))
        )

    return {cell: count for cell, count in entries.items() if is_asked_for(*cell)}
