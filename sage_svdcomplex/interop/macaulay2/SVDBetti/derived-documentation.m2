doc ///
Node
  Key
    svdCohomology
    (svdCohomology, Thing, ZZ, ZZ)
    [svdCohomology, Local]
    [svdCohomology, RankMethod]
    [svdCohomology, Verbose]
  Headline
    the cohomology of a sheaf in some twists
  Usage
    svdCohomology(X, lo, hi)
  Inputs
    X:Thing
      a coherent sheaf, a projective variety, or a graded module, over QQ or a prime field; an ideal $I$ stands for $S/I$
    lo:ZZ
    hi:ZZ
    Local => Boolean
      whether the local cohomology of the module is wanted instead
    RankMethod => String
      "exact" does whatever it takes to prove the answer
    Verbose => Boolean
      whether a long call shows its progress
  Outputs
    :HashTable
      with {\tt (i, d) => n} for each nonzero $n = h^i(X(d))$, for $d$ from {\tt lo} to {\tt hi}
  Description
    Text
      A sheaf on a variety is pushed forward to the projective space. @TO svdStatus@ says how sure the answer is.
      The rational quartic curve is not linearly normal:
    Example
      S = QQ[a..d]; I = monomialCurveIdeal(S, {1,3,4});
      svdCohomology(module I, 0, 2)
  SeeAlso
    svdExt
    svdTor
Node
  Key
    svdExt
    (svdExt, Thing, Thing, ZZ, ZZ)
    [svdExt, LengthLimit]
    [svdExt, RankMethod]
    [svdExt, Verbose]
  Headline
    the dimensions of Ext in some degrees
  Usage
    svdExt(M, N, lo, hi)
  Inputs
    M:{Module,Ideal}
      graded, over a polynomial ring $S$ over QQ or a prime field; an ideal $I$ stands for $S/I$
    N:{Module,Ideal}
      the same, over the same ring
    lo:ZZ
    hi:ZZ
    LengthLimit => ZZ
      the last $i$ that is wanted
    RankMethod => String
      "exact" does whatever it takes to prove the answer
    Verbose => Boolean
      whether a long call shows its progress
  Outputs
    :HashTable
      with {\tt (i, d) => n} for each nonzero dimension $n$ of $Ext^i(M, N)_d$, for $d$ from {\tt lo} to {\tt hi}
  Description
    Text
      The tangent space to the Hilbert scheme at the twisted cubic:
    Example
      S = QQ[a..d]; I = monomialCurveIdeal(S, {1,2,3});
      svdExt(I, I, 0, 0, LengthLimit => 1)
  SeeAlso
    svdTor
    svdCohomology
Node
  Key
    svdTor
    (svdTor, Thing, Thing, ZZ, ZZ)
    [svdTor, LengthLimit]
    [svdTor, RankMethod]
    [svdTor, Verbose]
  Headline
    the dimensions of Tor in some degrees
  Usage
    svdTor(M, N, lo, hi)
  Inputs
    M:{Module,Ideal}
      graded, over a polynomial ring $S$ over QQ or a prime field; an ideal $I$ stands for $S/I$
    N:{Module,Ideal}
      the same, over the same ring
    lo:ZZ
    hi:ZZ
    LengthLimit => ZZ
      the last $i$ that is wanted
    RankMethod => String
      "exact" does whatever it takes to prove the answer
    Verbose => Boolean
      whether a long call shows its progress
  Outputs
    :HashTable
      with {\tt (i, d) => n} for each nonzero dimension $n$ of $Tor_i(M, N)_d$, for $d$ from {\tt lo} to {\tt hi}
  Description
    Text
      The first module is resolved, so give the simpler one first.
    Example
      S = QQ[x,y];
      svdTor(ideal(x^2, y^3), ideal(x, y), 0, 5)
  SeeAlso
    svdExt
    svdCohomology
///
