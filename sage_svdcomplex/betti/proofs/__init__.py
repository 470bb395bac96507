"""What turns a table modulo a prime into one over QQ. Each proof has a counted effort.

suppositions       A fact for each thing that the strands suppose. Start here
flatness           That the prime has not raised the Hilbert function
macaulay_matrices  One way to that: exact ranks of the presentation in a few degrees
zeros              That the variables which were set to zero are a regular sequence
ranks              That the prime has lowered no rank
cancellations      That nothing cancels, by the linear part of the resolution modulo the prime
"""
