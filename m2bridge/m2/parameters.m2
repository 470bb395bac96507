-- Number fields and fields of rational functions, and random values for their generators in a finite field.

-- The ring from which `frac` or `toField` made a field.
ringUnder = kk -> (
    if instance(kk, FractionField) then last kk.baseRings
    else if instance(kk, PolynomialRing) then coefficientRing kk
    else kk)

randomScalar = F -> if instance(F, GaloisField)
    then sum(# modulusOf F - 1, j -> (random char F) * (promote((ambient F)_0, F))^j) else (random char F)_F

powerModulo = (g, k, h) -> if k == 0 then 1_(ring g) else (powerModulo(g, k // 2, h))^2 * g^(k % 2) % h

-- Some root of a principal ideal over ZZ/p for an odd p, or null; `factor` takes no prime over 2^29.
-- The roots r for which r + c is a square are those of (x + c)^((p - 1)/2) - 1, and they are about half.
rootOf = I -> (
    (L, x, p) := (ring I, (ring I)_0, char ring I);
    generatorOf := J -> (gens gb J)_(0, 0);
    h := generatorOf(I + (powerModulo(x, p, generatorOf I) - x));
    while degree h > {1} do (
        part := generatorOf ideal(h, powerModulo(x + random p, (p - 1) // 2, h) - 1);
        if part != 1 then h = part);
    if h != 1 then -coefficient(1_L, h) / leadCoefficient h)

-- Some point of the variety of J over its prime field; null if none was found.
pointOf = J -> (
    (P, F) := (ring J, coefficientRing ring J);
    line := F(monoid [Variables => 1]);
    point := for x in gens P list (
        if J == 1 then break null;
        equations := kernel map(P/J, line, {x});
        c := if equations == 0 then randomScalar F else rootOf equations;
        if c === null then break null;
        J = J + ideal(x - c);
        c);
    if J != 1 then point)

-- Values in F for the generators of a field, and those of the fields under it; or null.
-- Equations between them are solved only for a field of characteristic 0.
valuesFor = (kk, F) -> (
    if kk === QQ or isFinitePrimeField kk and not instance(kk, GaloisField) then return {};
    A := ringUnder kk;
    if instance(kk, GaloisField) or A === ZZ then return null;
    under := coefficientRing A;
    while under =!= ZZ and not isField under do under = coefficientRing under;
    B := first flattenRing(A, CoefficientRing => under);
    later := if under === ZZ then {} else valuesFor(under, F);
    if later === null then return null;
    if not instance(B, QuotientRing) then return apply(gens B, x -> randomScalar F) | later;
    if char kk > 0 then return null;
    Q := F(monoid [Variables => numgens B]);
    point := try pointOf (map(Q, ambient B, gens Q | later)) ideal B;
    if point =!= null then point | later)

-- Macaulay2 never frees a Galois field.
finiteField = memoize((p, k) -> if k == 1 then ZZ/p else GF(p, k, Variable => local generator))

-- Keeps the module of a record over the field with p^k elements, at random values of the parameters that its
-- own field has. Null if there are no such values, or if a denominator vanishes.
handlers#"specialise" = (number, copyNumber, p, k, seed) -> (
    record := records#number;
    (R, F) := (ring record#"presentation", finiteField(p, k));
    setRandomSeed seed;
    T := ringLike(R, F, weightsOf R, {1});
    point := valuesFor(coefficientRing R, F);
    moved := if point =!= null then try (
        phi := map(T, R, gens T | point);
        apply({"presentation", "relations"}, name -> (
            f := record#name;
            name => moveMatrix(phi, f, degreesOf target f))));
    if moved =!= null then factsOfRecord(records#copyNumber = new MutableHashTable from moved, record#"grading"))

-- The presentation, the relations of its ring, and those that define its field.
definingMatrices = record -> {record#"presentation", record#"relations"} |
    for A in (ring record#"presentation").baseRings list
        if instance(A, QuotientRing) and ambient A =!= ZZ then presentation A else continue

-- A bound on the bits in all coefficients.
handlers#"bits" = number -> 4 * sum(definingMatrices records#number,
    g -> #toString if internal "raw" === null then g else (internal "raw") g)

-- The degree in all variables and parameters together. That of a denominator is added.
totalDegree = g -> (
    A := ring g;
    if instance(A, FractionField) then totalDegree numerator g + totalDegree denominator g
    else if instance(A, PolynomialRing) or instance(A, QuotientRing) and ambient A =!= ZZ
    then max prepend(0, apply(listForm g, (e, c) -> sum e + totalDegree c))
    else 0)

-- What the height is for a prime, this is for a parameter: the scale of the degrees of the polynomials whose
-- roots are unlucky. The variables count too, since modulo x - a*y the power x^d is a^d*y^d.
handlers#"degree in the parameters" = number -> (
    found := flatten apply(definingMatrices records#number, g -> apply(flatten nonzeroEntries g, (i, entry) -> totalDegree entry));
    sum found * max prepend(0, found))

-- A field or a ring under it, with its generators and their equations: QQ(c, d), or QQ[a]/(a^2-2).
nameOfRing = A -> (
    listed := items -> demark(", ", toString \ items);
    if instance(A, GaloisField) then "GF(" | toString A.order | ")"
    else if instance(A, FractionField) then (
        B := ringUnder A;
        under := if coefficientRing B === ZZ then QQ else coefficientRing B;
        if instance(B, PolynomialRing) then concatenate(nameOfRing under, "(", listed gens B, ")")
        else "frac(" | nameOfRing B | ")")
    else if instance(A, PolynomialRing)
    then nameOfRing coefficientRing A | (if numgens A == 0 then "" else "[" | listed gens A | "]")
    else if instance(A, QuotientRing) then (
        if ambient A === ZZ then "GF(" | toString char A | ")"
        else concatenate(nameOfRing ambient A, "/(", listed (ideal A)_*, ")"))
    else toString A)

handlers#"field" = number -> nameOfRing coefficientRing ring records#number#"presentation"

-- In words, for a field that has generators.
kindOfField = kk -> (
    if isCoefficientField kk then null
    else if instance(kk, FractionField) then "a field of rational functions"
    else if any(kk.baseRings, A -> instance(A, FractionField) and A =!= QQ) then "a function field"
    else if char kk == 0 then "a number field"
    else "a field that toField made")
