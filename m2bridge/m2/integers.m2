-- Modules over the integers, for the primes at which their Betti tables change.

isOverIntegers = S -> S === ZZ or
    (instance(S, PolynomialRing) and isOverIntegers coefficientRing S) or
    (instance(S, QuotientRing) and ambient S =!= ZZ and isOverIntegers ambient S)

-- If X is defined over ZZ, the cokernel of its presentation there, over QQ. Anything else stays as it is.
withFractions = X -> (
    if instance(X, Postponed) then return Postponed {withFractions X#0, X#1};
    Y := if isComplex X then resolvedBy X else if instance(X, QuotientRing) then ideal X else X;
    f := if instance(Y, Ideal) then gens Y else if instance(Y, Module) then presentation Y else Y;
    if not instance(f, Matrix) or not isOverIntegers ring f or ring f === ZZ then return X;
    (S, flatten') := flattenRing(ring f, CoefficientRing => ZZ);
    P := if instance(S, QuotientRing) then ambient S else S;
    R := QQ(monoid P);
    if P =!= S then R = R / (map(R, P, vars R)) ideal S;
    cokernel map(R^(-degrees target f), , (map(R, S, vars R)) flatten' f))

-- The presentation after some substitutions, and with each generator i replaced by the sum of the c e_k,
-- for each {i, {{k, c}, ...}} in `sums`.
handlers#"moved" = (number, cuts, sums) -> (
    f := applyCuts(records#number#"presentation", cuts);
    F := target f;
    places := flatten apply(sums, one -> apply(one#1, term -> (term#0, one#0) => term#1 * 1_(ring f)));
    polynomialsOf(map(F, F, places) * f))

-- For the monic Groebner basis G through a degree: a matrix Q such that each column of G * Q is a column of
-- the presentation, or zero. It has all of the presentation, and the S-pairs up to the last degree of G.
handlers#"quotients" = (number, limit) -> (
    given := records#number#"presentation";
    found := first groebnerOf(records#number, limit);
    (count, top) := (numcols found, max degreesOf source found);
    given = given_(positions(degreesOf source given, d -> d <= top));
    both := first levelled new MutableHashTable from {"presentation" => found | given};
    (G, f) := (both_(toList(0 ..< count)), both_(toList(count ..< numcols both)));
    inverses := apply(entries transpose leadTerm G, column -> 1 / leadCoefficient sum column);
    G = map(target G, source G, G * diagonalMatrix(ring G, inverses));
    divisor := forceGB(G, ChangeMatrix => id_(source G));
    P := syz(leadTerm G, DegreeLimit => max degreesOf source G);
    P = map(source G, , P);
    Q := f // divisor | P - (G * P) // divisor;
    R := ring given;
    polynomialsOf (map(R, ring Q, toList(numgens ring Q - numgens R : 1_R) | gens R)) Q)
