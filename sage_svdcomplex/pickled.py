"""The classes that a pickle of one of our results may hold, under names that will not move.

A pickle names the module of each class. So the public classes say that they are the package's, and
their parts say that they are this module's. ``linalg`` does the same for complexes.
"""

from .algebra.free_complex import FreeComplex, Ring
from .algebra.multiplication import MultiplicationTables
from .algebra.polynomials import Polynomials
from .algebra.window import Window
from .arithmetic.sparse import SparseMatrix
from .betti.question import Question, StrandOrigin
from .betti.table import BettiTable, Refinement
from .derived.result import DerivedTable
from .entry.syzygies import LinearSyzygies
from .exceptional.result import ExceptionalPrimes, ExceptionalValues
from .numerical.data import Apolar, ComputedForm, Equations, ErrorBounds, Form, Points, Samples
from .numerical.digits import PrecisionLimitError
from .numerical.vanishing import VanishingForms
from .resolutions.linear.exterior import Tensors
from .resolutions.linear.quadrics import Quadrics
from .resolutions.linear.space import SyzygySpace
from .resolutions.result import MinimalResolution, Terms
from .runtime.optional import MissingExtraError
from .strands.evidence import Evidence
from .strands.facts import Fact, Kind
from .strands.strand import Strand

_class: type
for _class in (
    BettiTable,
    DerivedTable,
    ExceptionalPrimes,
    ExceptionalValues,
    LinearSyzygies,
    MinimalResolution,
):
    _class.__module__ = "sage_svdcomplex"

for _class in (
    Apolar,
    ComputedForm,
    Equations,
    ErrorBounds,
    Evidence,
    Fact,
    Form,
    FreeComplex,
    Kind,
    MissingExtraError,
    MultiplicationTables,
    Points,
    Polynomials,
    PrecisionLimitError,
    Quadrics,
    Question,
    Refinement,
    Ring,
    Samples,
    SparseMatrix,
    Strand,
    StrandOrigin,
    SyzygySpace,
    Tensors,
    Terms,
    VanishingForms,
    Window,
):
    _class.__module__ = __name__
