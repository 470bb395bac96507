-- Modules over the integers, for the primes at which their Betti tables change.

isOverIntegers = S -> S === ZZ or
    (instance(S, PolynomialRing) and isOverIntegers coefficientRing S) or
    (instance(S, QuotientRing) and ambient S =!= ZZ and isOverIntegers ambient S)

-- Some matrices over one ring over ZZ, with the same entries and degrees over QQ. A null among them stays.
withFractions = matrices -> (
    (S, flatten') := flattenRing(ring first matrices, CoefficientRing => ZZ);
    P := if instance(S, QuotientRing) then ambient S else S;
    R := QQ(monoid P);
    if P =!= S then R = R / (map(R, P, vars R)) ideal S;
    free := F -> if numgens F == 0 then R^0 else R^(-degrees F);
    apply(matrices, f -> if f =!= null then map(free target f, free source f, (map(R, S, vars R)) flatten' f)))

-- The relations and the generators, or null, as they were given; and the degrees that grade what they span.
handlers#"as given" = number -> (
    (f, spanning, found) := records#number#"as given";
    R := ring records#number#"presentation";
    listed := g -> if g =!= null then polynomialsOf (map(R, ring g, vars R)) map((ring g)^(numrows g), (ring g)^(numcols g), g);
    {listed f, listed spanning, found#"variables", found#"heft", found#"rows"})

-- What the columns `spanning` span modulo the `columns`, or for null the cokernel of those.
builders#"subquotient" = (p, multidegrees, heftVector, rowDegrees, columns, spanning) -> (
    P := (fieldOf(p, {}))(monoid [Variables => #multidegrees, Degrees => multidegrees, Heft => heftVector]);
    (matrixOf(P, #rowDegrees, columns), map(P^1, P^0, 0), rowDegrees, heftVector,
        if spanning =!= null then matrixOf(P, #rowDegrees, spanning)))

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
