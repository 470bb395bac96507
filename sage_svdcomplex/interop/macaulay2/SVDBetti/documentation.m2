-- Which options `res` has depends on the version, so their keys are filled in here.
withOptionsOfRes = text -> replace("KEYS OF THE OPTIONS OF RES",
    demark("\n    ", apply(optionsOfRes, name -> "[svdResolution, " | toString name | "]")), text)

doc withOptionsOfRes ///
Node
  Key
    SVDBetti
  Headline
    Betti tables and the singular value decomposition of complexes, by sage-svdcomplex
  Description
    Text
      This package calls the Python package sage-svdcomplex. Load it with
      @TT "value get \"!svdcomplex m2\""@, which also tells it which Python to run. After that line,
      @TT "installPackage \"SVDBetti\""@ installs a copy that remembers this Python.

      The first call starts Python, which then serves the whole session and ends with it. A failure
      there is an error here. A call that takes more than two seconds shows its progress, unless it
      has the option @TT "Verbose => false"@.
  Subnodes
    :Graded modules
    svdTakeOver
    svdBetti
    svdResolution
    svdSyzygyScheme
    svdExceptionalPrimes
    svdExceptionalValues
    svdCohomology
    svdExt
    svdTor
    svdStatus
    svdEvidence
    svdStrands
    :Complexes of vector spaces
    svdHomology
    svdIntegralHomology
    svdComplex
    svdPseudoinverse
    svdLaplacians
    svdProjection
    svdNearest
Node
  Key
    svdBetti
    (svdBetti, Ideal)
    (svdBetti, Module)
    (svdBetti, Matrix)
    (svdBetti, Ring)
    (svdBetti, Complex)
    [svdBetti, Strategy]
    [svdBetti, RankMethod]
    [svdBetti, RelativeError]
    [svdBetti, LengthLimit]
    [svdBetti, DegreeLimit]
    [svdBetti, ThroughDegree]
    [svdBetti, Weights]
    [svdBetti, Minimize]
    [svdBetti, Verbose]
    RankMethod
    ThroughDegree
  Headline
    the minimal Betti table
  Usage
    svdBetti M
  Inputs
    M:{Ideal,Module,Matrix,Ring,Complex}
      a graded module. An ideal I of S and the ring S/I stand for the S-module S/I, a matrix for its
      cokernel, and a resolution for the module that it resolves, even if it was cut off. A ChainComplex
      is taken too. Over RR or CC it must be an ideal.
    Strategy => String
      "auto", "koszul", "schreyer" or "monomial"
    RankMethod => String
      "auto"; "svd" for floating point alone; or "exact" for a proof
    RelativeError => RR
      the error of inexact coefficients
    LengthLimit => ZZ
      the last column to compute; it is needed over a quotient ring or an exterior algebra
    DegreeLimit => ZZ
      the last row to compute
    ThroughDegree => ZZ
      the last internal degree to compute
    Weights => List
      the vector that makes a weight of each multidegree, as for @TO betti@
    Minimize => Boolean
      false gives the table of the Schreyer resolution, which is not minimal
    Verbose => Boolean
      whether a long call shows its progress
  Outputs
    :BettiTally
      the same as @TT "betti res M"@, whenever that resolution is minimal
  Description
    Example
      S = QQ[a..d]
      I = monomialCurveIdeal(S, {1,3,4})
      svdBetti I
      svdBetti(I, DegreeLimit => 1)
  SeeAlso
    svdStatus
Node
  Key
    svdStatus
    (svdStatus, BettiTally)
    1:svdStatus
  Headline
    how sure an answer is
  Usage
    svdStatus B
    svdStatus()
  Inputs
    B:BettiTally
      a table that @TO svdBetti@ returned in this session
  Outputs
    :String
      "proved"; "checked", if independent computations modulo random primes agree; or "numerical", if
      floating point decided
  Description
    Text
      With no argument, this is the status of the last call. It is an error if that call failed, or was
      of a function that has no status.

      Macaulay2 cannot tell equal tables apart. If several inputs had the table B, its status is the
      weakest of theirs, and a warning says so.
    Example
      S = QQ[x,y,z]
      svdStatus svdBetti ideal(x^2 - y*z, y^3)
Node
  Key
    svdEvidence
    (svdEvidence, BettiTally)
    1:svdEvidence
  Headline
    why a table has its status
  Usage
    svdEvidence B
    svdEvidence()
  Inputs
    B:BettiTally
      a table that @TO svdBetti@ returned in this session; by default the last answer of any kind
  Outputs
    :Net
      the route that ran, what was shown, what keeps the table from being proved, the field, and
      the part that was computed if it is not all
  Description
    Example
      S = QQ[x,y,z]
      svdEvidence svdBetti ideal(x^2 - y*z, x*y, y^3)
Node
  Key
    svdResolution
    (svdResolution, Ideal)
    (svdResolution, Module)
    (svdResolution, Matrix)
    (svdResolution, Ring)
    (svdResolution, Complex)
    [svdResolution, LengthLimit]
    KEYS OF THE OPTIONS OF RES
    [svdResolution, RelativeError]
    [svdResolution, Verbose]
  Headline
    the minimal free resolution, with its maps
  Usage
    svdResolution M
  Inputs
    M:{Ideal,Module,Matrix,Ring}
      whatever @TT "res"@ takes, a ring, or an ideal with coefficients in RR or CC
    LengthLimit => ZZ
      the last free module to compute
    DegreeLimit => ZZ
      the last row to compute; the result is the subcomplex of those rows, which the module does not remember
    RelativeError => RR
      the error of inexact coefficients
    Verbose => Boolean
      whether a long call shows its progress
  Outputs
    :Complex
      over the ring of M; a ChainComplex in a Macaulay2 whose res returns one
  Description
    Text
      The result can stand wherever that of @TT "res M"@ does, though its bases differ. Its term in degree 0 is the
      cover of M, so it is minimal if M has no redundant generator. The module remembers it, for @TT "Ext"@
      and @TT "Tor"@, unless it has a resolution already. A map of modules is lifted to their resolutions,
      but a map of free modules stands for its cokernel.

      The maps of a graded module over a polynomial ring over QQ, ZZ/p, RR or CC are ours. Any other input, and
      any option of @TT "res"@ but LengthLimit and DegreeLimit, goes to @TT "res"@. So does a DegreeLimit before
      the degree of a generator. Then svdEvidence() says who computed what.
      Over RR or CC the maps have 53 bits, whatever the precision of the ring.
    Example
      S = QQ[a..d]
      C = svdResolution minors(2, matrix {{a,b,c}, {b,c,d}})
      C.dd_2
      prune HH_(-2) dual C
Node
  Key
    svdStrands
    (svdStrands, Ideal)
    (svdStrands, Module)
    (svdStrands, Matrix)
    (svdStrands, Ring)
    [svdStrands, LengthLimit]
    [svdStrands, ThroughDegree]
    [svdStrands, Verbose]
  Headline
    the constant strands of the Schreyer resolution
  Usage
    svdStrands M
  Inputs
    M:{Ideal,Module,Matrix,Ring}
      as for @TO svdBetti@, over a polynomial ring with coefficients in QQ or a finite field
    LengthLimit => ZZ
      where the strands end; their last homology is then too large
    ThroughDegree => ZZ
      the last strand
    Verbose => Boolean
      whether a long call shows its progress
  Outputs
    :HashTable
      a complex of vector spaces for each internal degree
  Description
    Text
      Strand d is the part of degree d of the resolution tensored with the residue field. The dimension
      of its homology at i is the Betti number in column i and degree d.
    Example
      S = QQ[x,y]
      C = (svdStrands ideal(x^2 - y^2, x*y))#3
      svdHomology C
Node
  Key
    svdHomology
    (svdHomology, Complex)
    (svdHomology, List)
    (svdHomology, Complex, Complex)
    (svdHomology, List, List)
    [svdHomology, Strategy]
    [svdHomology, AbsoluteError]
    [svdHomology, RelativeError]
    [svdHomology, GapThreshold]
    [svdHomology, Threshold]
    [svdHomology, Precision]
    [svdHomology, Verbose]
    [svdComplex, Strategy]
    [svdComplex, AbsoluteError]
    [svdComplex, RelativeError]
    [svdComplex, GapThreshold]
    [svdComplex, Threshold]
    [svdComplex, Precision]
    [svdComplex, Verbose]
    [svdPseudoinverse, Strategy]
    [svdPseudoinverse, AbsoluteError]
    [svdPseudoinverse, RelativeError]
    [svdPseudoinverse, GapThreshold]
    [svdPseudoinverse, Threshold]
    [svdPseudoinverse, Precision]
    [svdPseudoinverse, Verbose]
    AbsoluteError
    RelativeError
    GapThreshold
  Headline
    the dimensions of the homology of a complex of vector spaces
  Usage
    svdHomology C
    svdHomology(C, D)
  Inputs
    C:{Complex,List}
      over ZZ, QQ, a finite field, RR or CC, or tensored with the residue field of its ring; a list
      holds the maps from degrees 1, 2, and so on. A ChainComplex is taken too.
    D:{Complex,List}
      the same complex, computed in another precision; their distance serves as the error
    Strategy => String
      "projection" or "laplacian"
    AbsoluteError => RR
      a bound on the spectral norm of the error in each map
    RelativeError => RR
      the same, as a fraction of the norm of the map
    GapThreshold => RR
      cut where the singular values drop by this factor, in place of using an error bound
    Threshold => RR
      another name for GapThreshold
    Precision => ZZ
      the number of working bits
    Verbose => Boolean
      whether a long call shows its progress
  Outputs
    :HashTable
      the dimension in each degree
  Description
    Text
      A complex over ZZ is read over QQ, so its torsion is not seen; @TO svdIntegralHomology@ finds it.

      A singular value that is too large for noise and too small to trust is an error.
    Example
      svdHomology {matrix {{.1, .2, .3}, {.4, .5, .6}, {.7, .8, .9}}}
Node
  Key
    svdComplex
    (svdComplex, Complex)
    (svdComplex, List)
    (svdComplex, Complex, Complex)
    (svdComplex, List, List)
  Headline
    the singular value decomposition of a complex
  Usage
    svdComplex C
    svdComplex(C, D)
  Inputs
    C:{Complex,List}
      with D and the options as for @TO svdHomology@
  Outputs
    :HashTable
      with "normal form", a complex; "U", "singular values", "ranks" and "homology", by degree; "map",
      which is U as a map of complexes from the normal form to C; and "status"
  Description
    Example
      r = svdComplex {matrix {{3., 4}}, matrix {{-8.}, {6}}}
      r#"U"#1 * (r#"normal form").dd_2 * transpose r#"U"#2
      r#"map"
Node
  Key
    svdPseudoinverse
    (svdPseudoinverse, Complex)
    (svdPseudoinverse, List)
  Headline
    the complex of the pseudoinverses
  Usage
    svdPseudoinverse C
  Inputs
    C:{Complex,List}
      with the options of @TO svdHomology@
  Outputs
    :Complex
      with the term of degree i in degree -i; exact if C is
  Description
    Example
      (svdPseudoinverse {matrix {{1, 2}, {2, 4}}}).dd_0
Node
  Key
    svdLaplacians
    (svdLaplacians, Complex)
    (svdLaplacians, List)
  Headline
    the Laplacians of a complex
  Usage
    svdLaplacians C
  Inputs
    C:{Complex,List}
      as for @TO svdHomology@
  Outputs
    :HashTable
      with $A^* A + B B^*$ in each degree, where A leaves that degree and B arrives; exact if C is
  Description
    Example
      svdLaplacians {matrix {{-1}, {1}}}
Node
  Key
    svdProjection
    (svdProjection, Complex, List)
    (svdProjection, Complex, HashTable)
    (svdProjection, List, List)
    (svdProjection, List, HashTable)
    [svdProjection, Verbose]
  Headline
    a complex with given homology, near some matrices
  Usage
    svdProjection(B, h)
  Inputs
    B:{Complex,List}
      whose maps need not multiply to zero
    h:{List,HashTable}
      the dimensions of the homology, from the lowest degree or by degree
    Verbose => Boolean
      whether a long call shows its progress
  Outputs
    :Complex
      made by projecting each map in turn to the kernel of the one before
  Description
    Example
      (svdProjection({matrix {{1., 0}}, matrix {{.1}, {1}}}, {0, 0, 0})).dd
  SeeAlso
    svdNearest
Node
  Key
    svdNearest
    (svdNearest, Complex, List)
    (svdNearest, Complex, HashTable)
    (svdNearest, List, List)
    (svdNearest, List, HashTable)
    [svdNearest, Verbose]
  Headline
    a nearest complex with given homology
  Usage
    svdNearest(B, h)
  Inputs
    B:{Complex,List}
    h:{List,HashTable}
      both as for @TO svdProjection@
    Verbose => Boolean
      whether a long call shows its progress
  Outputs
    :Complex
      at a local minimum of the Frobenius distance from B, and no farther than the projection; it is
      an error if the search does not reach one
  Description
    Example
      (svdNearest({matrix {{1., 0}}, matrix {{.1}, {1}}}, {0, 0, 0})).dd
///

-- These methods serve the older type ChainComplex.
for f in {svdBetti, svdHomology, svdComplex, svdPseudoinverse, svdLaplacians, svdProjection, svdNearest} do
    for key in methods f do if toString key#1 == "MutableHashTable" then undocumented {key}
