"""Floating point above 53 bits.

multiprecision  Matrices of mpmath's numbers
mpfr            The faster numbers of gmpy2
qr              The QR factorisation, on those
mantissas       How many bits of long numbers are right
"""
