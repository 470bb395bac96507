"""What is read off a presentation or a Groebner basis. Start with ``bases``.

bases     The Groebner bases of one module: modulo primes, and over its own field
groebner  A basis within a counted effort
series    Hilbert series
degrees   The degrees of generators that make a matrix homogeneous
grading   Its finest grading
cuts      Linear forms that may be a regular sequence
frames    The shape of a Schreyer resolution, which the lead terms determine
"""
