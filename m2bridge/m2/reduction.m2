-- The quotient of a module by a regular sequence of linear forms, and its multiplication tables.

-- Its Groebner basis, and the variables that remain.
quotientOf = (record, cuts) -> remember(record, ("quotient", cuts), () -> (
    (G, leads) := groebnerOf(record, );
    (variables, used) := (toList(0 ..< numgens ring G), occurring leads);
    -- Dropping a variable that occurs in no lead term leaves a Groebner basis.
    others := select(cuts, cut -> member(cut#0, used) or #(cut#1) > 0);
    G = applyCuts(G, select(cuts, cut -> not member(cut, others)));
    (if #others == 0 and same degreesOf target G then forceGB G else gb applyCuts(G, others),
        select(variables, j -> all(cuts, cut -> cut#0 != j)))))

-- Those outside the span of some terms. Macaulay2 cannot list them over a long prime field, but any field will do.
standardMonomials = (leads, topDegree) -> (
    (R, F) := (ring leads, target leads);
    if not isLongPrimeField coefficientRing R
    then return map(F, , cover basis(lowestDegree leads, topDegree, cokernel leads));
    T := polynomialRing(QQ, weightsOf R);
    movedTo := (S, f) -> map(S^(-degreesOf F), S^(-degreesOf source f), applyTable(entries f,
        m -> if m == 0 then 0_S else S_(take(first exponents m, numgens S))));
    movedTo(R, standardMonomials(movedTo(T, leads), topDegree)))

-- The standard monomials through degree `top`, and for each variable the monomials whose products
-- with it lie in that range, with the matrix of their normal forms.
handlers#"tables" = (number, cuts, topDegree) -> (
    (basisOf, remaining) := quotientOf(records#number, cuts);
    G := gens basisOf;
    (R, F) := (ring G, target G);
    cutAway := rowOf(R, (gens R)_(select(numgens R, j -> not member(j, remaining))));
    B := standardMonomials(leadTerm G | cutAway ** F, topDegree);
    atOrigin := map(coefficientRing R, R, toList(numgens R : 0));
    hashTable {
        "monomials" => polynomialsOf B,
        "basis" => polynomialsOf G,
        "products" => apply(remaining, j -> (
            inRange := positions(degreesOf source B, d -> d + first degree R_j <= topDegree);
            products := (R_j * B_inRange) % basisOf;
            {inRange, if products == 0 then ""
                else sparseText atOrigin last coefficients(products, Monomials => B)}))})

-- Whether, after the cuts, putting signs#k * x_k for x_j, where k = permutation#j, keeps the relations.
handlers#"is symmetry" = (number, cuts, permutation, signs) -> (
    record := variantOf(records#number, 0, cuts);
    f := record#"presentation";
    (R, G) := (ring f, first groebnerOf(record, max degreesOf source f));
    moved := moveMatrix(map(R, R, apply(permutation, k -> signs#k * R_k)), f, degreesOf target f);
    moved % forceGB G_(toList(0 ..< numcols G)) == 0)

-- The given variables that are not nilpotent modulo the lead terms; none if the length is finite.
unbounded = (leads, variableIndices) -> (
    boundedIn := apply(entries leads, row -> (
        supports := apply(row_(occupied row), m -> positions(first exponents m, e -> e > 0));
        set if member({}, supports) then variableIndices else flatten select(supports, s -> #s == 1)));
    select(variableIndices, j -> any(boundedIn, bounded -> not bounded#?j)))

-- Null if the length is finite.
handlers#"frame of quotient" = (number, cuts, levels, useEngine) -> (
    (basisOf, remaining) := quotientOf(records#number, cuts);
    leads := leadTerm gens basisOf;
    if #unbounded(leads, remaining) > 0 then frameOfLeadTerms(leads, levels, useEngine))
