"""The ways from a module to its Betti numbers. Start with ``protocol``.

protocol               What a route over a polynomial ring offers
choice                 Which of those is taken
schreyer, koszul       The two general routes
monomial               For relations that are monomials
complete_intersection  For generators that are a regular sequence
quotients              For quotient rings and exterior algebras
inexact                For floating-point data
given                  For a resolution that the user already has
"""
