doc ///
Node
  Key
    svdExceptionalPrimes
    (svdExceptionalPrimes, Ideal)
    (svdExceptionalPrimes, Module)
    (svdExceptionalPrimes, Matrix)
    (svdExceptionalPrimes, Ring)
    [svdExceptionalPrimes, LengthLimit]
    [svdExceptionalPrimes, DegreeLimit]
    [svdExceptionalPrimes, ThroughDegree]
    [svdExceptionalPrimes, Verbose]
  Headline
    every prime at which a Betti table changes
  Usage
    svdExceptionalPrimes M
  Inputs
    M:{Ideal,Module,Matrix,Ring}
      as for @TO svdBetti@, over a polynomial ring with coefficients in QQ or ZZ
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
      with the keys "generic", the table over QQ; "tables", a hash table from each prime at which the table
      differs to the table there; "unsettled", an integer whose prime factors were not examined; and "summary",
      the text that is printed
  Description
    Text
      Over ZZ the generators and relations of M are reduced as they are. Over QQ each is first scaled to coprime integers.
      The list is complete if "unsettled" is 1. Afterwards svdStatus() and svdEvidence() say what was shown.
    Example
      S = ZZ[x,y]
      E = svdExceptionalPrimes ideal(x^2 + 5*y^2, x^2 + x*y)
      E#"tables"#5
///
