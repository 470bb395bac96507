doc ///
Node
  Key
    svdExceptionalValues
    (svdExceptionalValues, Ideal)
    (svdExceptionalValues, Module)
    (svdExceptionalValues, Matrix)
    (svdExceptionalValues, Ring)
    [svdExceptionalValues, LengthLimit]
    [svdExceptionalValues, DegreeLimit]
    [svdExceptionalValues, ThroughDegree]
    [svdExceptionalValues, Verbose]
  Headline
    every value of a parameter at which a Betti table changes
  Usage
    svdExceptionalValues M
  Inputs
    M:{Ideal,Module,Matrix,Ring}
      as for @TO svdBetti@, over a polynomial ring with coefficients in k[c] or frac(k[c]), for k = QQ or a prime field
    LengthLimit => ZZ
      the last column that counts
    DegreeLimit => ZZ
      the last row that counts
    ThroughDegree => ZZ
      the last internal degree that counts
    Verbose => Boolean
      whether a long call shows its progress
  Outputs
    :HashTable
      with the keys "generic", the table at a general value; "tables", a hash table from each irreducible polynomial
      at whose roots the table differs to the table there; "unsettled", a polynomial whose roots were not examined;
      and "summary", the text that is printed
  Description
    Text
      Over k[c] the generators and relations of M are taken as they are. Over frac(k[c]) each is first scaled to
      coprime polynomials. The list is complete if "unsettled" is 1. Afterwards svdStatus() and svdEvidence() say
      what was shown.
    Example
      S = QQ[c][x,y]
      V = svdExceptionalValues ideal(x + c*y, c*x + 2*y)
      keys V#"tables"
  SeeAlso
    svdExceptionalPrimes
///
