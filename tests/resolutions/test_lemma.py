import numpy as np

from sage_svdcomplex.resolutions.lemma import minimal_map


class AtAPoint:
    """A map with its variables set to numbers, so that the lemma's series is a Schur complement.

    In each degree, F and G have two generators. The constants pair the second ones.
    """

    def __init__(self, seed):
        generator = np.random.default_rng(seed)
        self.degree_of = np.repeat(np.arange(4), 2)
        is_lower = self.degree_of[:, None] < self.degree_of
        self.rest = generator.normal(size=(8, 8)) * is_lower
        self.constants = np.diag([0, 2.0, 0, -3, 0, 5, 0, 7])

    def degrees(self):
        return self.degree_of

    def include(self, degree):
        return [np.eye(8)[self.degree_of == degree][:, ::2]]

    def minus_homotopy(self, degree, y):
        here = self.degree_of == degree
        return [-np.linalg.pinv(self.constants[np.ix_(here, here)]) @ sum(y)]

    def perturbation(self, degree, x):
        image = self.rest[:, self.degree_of == degree] @ sum(x)
        return [(lower, image[self.degree_of == lower]) for lower in range(degree)]

    def project(self, degree, y):
        return sum(y)[0]


def test_the_series_is_the_schur_complement():
    d = AtAPoint(0)
    A, found = d.constants + d.rest, np.zeros((4, 4))
    for degree, row in minimal_map(d):
        found[degree] = row
    expected = A[::2, ::2] - A[::2, 1::2] @ np.linalg.solve(A[1::2, 1::2], A[1::2, ::2])
    assert np.allclose(found, expected) and not np.allclose(found, A[::2, ::2])
