"""SageMath. Start with ``from_sage``. Objects are told by their classes, with no import.

from_sage, to_sage           Numbers, matrices and complexes, from Sage and back
modules, rings               Sage's ideals, modules and resolutions, and their rings
resolutions                  Our ideals and their resolutions, for Sage
other_rings                  Their entries over a quotient ring, or a field that has generators
forms                        Forms that vanish on points, as Sage polynomials
chain_complexes, chain_maps  The subclasses that we give to Sage; importing these needs Sage
conversions                  Those that methods such as ``to_sage`` call
near_zero                    When a floating-point chain counts as a cycle or a boundary
"""
