"""The route for floating-point data: graded pieces by SVD, then Koszul. Start with ``route``.

data               Points, samples, forms and equations
accuracy           The error that they are taken to have
decisions          Carrying that error through each step, to decide its rank
doubts             Gaps and dropped values, which another error would read in another way
verdict            Which error to assume, and when to ask the user
readings           The two meanings of ``rtol`` for coordinates in different units
coordinates/       A change to coordinates in which the data are well spread
quotients, pieces  The graded pieces of the quotient ring, and cutting them by linear forms
homology           The Betti table from those pieces
apolarity          The apolar algebra of a form
intersections      Complete intersections, which need less work
varieties          The variety that samples lie on
vanishing          The forms that vanish on points
monomials, digits  An orthonormal basis of the forms; arithmetic in doubles or with more digits
maps/              Their minimal resolution, with its maps
"""
