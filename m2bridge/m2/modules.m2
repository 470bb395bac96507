-- Graded modules, kept by number. Each is the cokernel of a homogeneous matrix over a ring of our
-- own making, singly graded and in reverse lexicographic order, so that neither the user's monomial
-- order nor anything cached on the user's objects can change an answer.

records = new MutableHashTable

remember = (record, key, compute) -> if record#?key then record#key else record#key = compute()

polynomialRing = (kk, weights) -> kk(monoid [Variables => #weights, Degrees => weights])

weightsOf = R -> apply(gens R, v -> first degree v)

degreesOf = F -> apply(degrees F, first)

-- The positions of the nonzero entries of a list of ring elements.
occupied = column -> if #column == 0 then {} else (nought := 0 * column#0; positions(column, c -> c =!= nought))

-- The matrix f, moved by the ring map phi into the free module with the given degrees.
moveMatrix = (phi, f, targetDegrees) -> (
    F := (target phi)^(-targetDegrees);
    if numcols f == 0 or numrows f == 0 then map(F, (ring F)^0, 0)
    else compress map(F, , phi f))

isCoefficientField = kk ->
    kk === QQ or isFinitePrimeField kk or instance(kk, GaloisField) or instance(kk, InexactField)

kindOf = X -> if X === null then "null" else "of type " | toString class X

checkRing = S -> (
    if instance(S, QuotientRing) and not isField S then refuse(
        "expected a polynomial ring, not a quotient ring; for the module S/I give the ideal I of S");
    if not instance(S, PolynomialRing) then refuse("expected a polynomial ring, not " | toString S);
    if not isCommutative S then refuse "expected a commutative polynomial ring";
    kk := coefficientRing S;
    if not isCoefficientField kk
    then refuse("expected coefficients in QQ, a finite field, RR or CC, not in " | toString kk);
    if numgens S == 0 then refuse "expected a polynomial ring with at least one variable";
    if heft S === null then refuse "expected a positive grading: this ring has no heft vector")

presentationOf = X -> (
    if instance(X, QuotientRing) then checkRing X;
    if not instance(X, Ideal) and not instance(X, Module) then refuse concatenate(
        "expected the last value to be an ideal or a module, but it is ",
        kindOf X, "; end with the ideal, or name its variable");
    checkRing ring X;
    if instance(X, Ideal) then return gens X;
    if instance(coefficientRing ring X, InexactField) and X.?generators
    then refuse "over RR or CC expected an ideal, not a submodule";
    presentation X)

keepModule = (number, f) -> (
    S := ring f;
    total := d -> sum(heft S, d, times);
    R := polynomialRing(coefficientRing S, apply(degrees S, total));
    g := moveMatrix(map(R, S, vars R), f, apply(degrees target f, total));
    if not isHomogeneous g then refuse "expected homogeneous generators and relations";
    records#number = new MutableHashTable from {"presentation" => g};
    hashTable(factsOf coefficientRing R | {"weights" => weightsOf R, "degrees" => degreesOf target g}))

handlers#"program" = (number, source, directory, name) ->
    keepModule(number, presentationOf lastValueOf(source, directory, name))

handlers#"forget" = numbers -> scan(numbers, number -> remove(records, number))

-- A reduced, monic Groebner basis in the order that the nonminimal engine assumes: by degree,
-- counting that of the generator, then reverse lexicographic. Macaulay2's own order ignores the
-- generators' degrees, so powers of a new first variable stand in for them.
groebnerBasisOf = record -> remember(record, "basis", () -> (
    f := record#"presentation";
    R := ring f;
    shifts := degreesOf target f;
    G := if numcols f == 0 then f
        else if same shifts then gens gb f
        else (
            T := polynomialRing(coefficientRing R, prepend(1, weightsOf R));
            padding := diagonalMatrix(T, apply(shifts, d -> T_0^(d - min shifts)));
            padded := map(T^(#shifts), , padding * (map(T, R, drop(gens T, 1))) f);
            H := gens gb padded;
            unpad := map(R, T, prepend(1_R, gens R));
            record#"leads" = moveMatrix(unpad, leadTerm H, shifts);
            moveMatrix(unpad, H, shifts));
    leads := remember(record, "leads", () -> leadTerm G);
    if numcols G == 0 then return G;
    inverses := apply(entries transpose leads, column -> 1 / leadCoefficient sum column);
    map(target G, source G, G * diagonalMatrix(R, inverses))))

leadTermsOf = record -> (groebnerBasisOf record; record#"leads")

-- The indices of the variables that occur in a matrix.
occurring = f -> if f == 0 then {} else sort apply(support f, index)

-- The finest torsion-free grading that makes f homogeneous, as the multidegrees of the variables
-- and of the rows. Two terms of a column differ by a relation among these unknown multidegrees;
-- the relations have the same kernel as their small Gram matrix.
finestGrading = f -> (
    (n, m) := (numgens ring f, numrows f);
    relationList := flatten for column in entries transpose f list (
        monomialList := flatten apply(occupied column, i -> (
            unit := apply(m, k -> if k == i then 1 else 0);
            apply(exponents column#i, e -> e | unit)));
        apply(drop(monomialList, 1), e -> e - monomialList#0));
    D := matrix(ZZ, append(unique relationList, toList(n + m : 0)));
    kernelBasis := entries transpose matrix nullSpace mutableMatrix(promote(transpose D * D, QQ), Dense => true);
    integral := apply(kernelBasis, v -> (unit := gcd v; apply(v, c -> lift(c / unit, ZZ))));
    -- Degrees are machine integers; doing without a grading only makes blocks larger.
    solutions := transpose append(select(integral, v -> all(v, c -> abs c < 2^15)), toList(n + m : 0));
    (take(solutions, n), drop(solutions, n)))

-- Over QQ: the integers that a good prime must not divide. A prime in a denominator changes the
-- lead terms. One in a numerator does no harm but hints at a drop in rank, so it is avoided too
-- while there are few enough numerators to leave most primes free.
obstaclesOf = record -> remember(record, "obstacles", () -> (
    G := groebnerBasisOf record;
    cs := unique flatten apply(flatten entries G, g -> last \ listForm g);
    unique(denominator \ cs | if #cs < 2000 then numerator \ cs else {})))

isGoodPrime = (record, p) -> all(obstaclesOf record, c -> c % p != 0)

handlers#"good prime" = (number, p) -> isGoodPrime(records#number, p)
