doc ///
Node
  Key
    svdTakeOver
    (svdTakeOver, Boolean)
    1:svdTakeOver
    [svdTakeOver, Threshold]
  Headline
    answer Macaulay2's own res, minimalBetti, regularity, pdim and depth
  Usage
    svdTakeOver b
    svdTakeOver()
  Inputs
    b:Boolean
      true to take the calls over, false to give them back
    Threshold => RR
      a factor on the size from which a module is taken; with 0 even the smallest is
  Outputs
    :Boolean
      whether the calls are now taken over
  Description
    Text
      With the switch on, large homogeneous modules over a polynomial ring over QQ or ZZ/p are resolved by
      sage-svdcomplex, also for @TT "Ext"@, @TT "Tor"@ and sheaf cohomology. The numbers come from a Betti table,
      with no maps. Only a proved answer is used. Every other call goes to Macaulay2 as before.

      The switch needs Macaulay2 1.26. Any other version prints a warning and changes nothing.
      Load the package Depth first, if @TT "depth"@ is to use a table.

      With no argument, the function counts the answers of this session by the function that asked.
    Example
      svdTakeOver(true, Threshold => 0)
      S = QQ[a..d];
      regularity monomialCurveIdeal(S, {1,3,4})
      svdTakeOver()
      svdTakeOver false
  SeeAlso
    svdBetti
    svdResolution
///
