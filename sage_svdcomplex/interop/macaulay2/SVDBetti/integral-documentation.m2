doc ///
Node
  Key
    svdIntegralHomology
    (svdIntegralHomology, Complex)
    (svdIntegralHomology, List)
    [svdIntegralHomology, Verbose]
  Headline
    the homology of a complex over ZZ, with its torsion
  Usage
    svdIntegralHomology C
  Inputs
    C:{Complex,List}
      a complex of free modules whose maps have integer entries, or the list of its maps from degrees 1, 2, and so on
    Verbose => Boolean
      whether a long call shows its progress
  Outputs
    :HashTable
      with the keys "homology", the free rank in each degree; "torsion", the list of the invariant factors above 1
      in each degree; "ranks", those of the maps; "status"; and "summary", the text that is printed
  Description
    Text
      The answer is exact. Each invariant factor divides the next. This is the cellular complex of a Klein bottle.
    Example
      Z = svdIntegralHomology complex {matrix {{0, 0}}, matrix {{2}, {0}}}
      Z#"torsion"#1
  SeeAlso
    svdHomology
///

-- This method serves the older type ChainComplex.
undocumented {(svdIntegralHomology, MutableHashTable)}
