"""Proofs that a prime has not raised the Hilbert function of a module over QQ.

proofs  The three ways to show it, the cheapest first. Start here
padic   The exact rank of a dense integer matrix, by p-adic lifting
"""
