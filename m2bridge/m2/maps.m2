-- The maps of a minimal resolution over any ring that Macaulay2 can resolve over.
--
-- A field that `frac` or `toField` made is written as the fractions of k[t]/(equations). Its constants k are QQ or a
-- finite field, and its generators t are called parameters. Terms then have an exponent for each parameter too.

isRingOfConstants = A -> A === ZZ or isCoefficientField A

storeyUnder = A -> (
    if instance(A, FractionField) then last A.baseRings
    else if instance(A, QuotientRing) then ambient A
    else coefficientRing A)

-- A ring and those that it was made from, down to the constants.
storeysOf = A -> if isRingOfConstants A then {A} else prepend(A, storeysOf storeyUnder A)

parametersOf = A -> flatten apply(storeysOf A, B -> if instance(B, PolynomialRing) and not isRingOfConstants B then gens B else {})

leastMultiple = (U, denominators) -> fold((a, b) -> if a == 1 then b else a * b // gcd(a, b), 1_U,
    select(unique denominators, d -> d != 1))

-- An element of one of the storeys as a numerator and a denominator in U. The variables t of U stand for the
-- parameters of that storey.
asFraction = (U, t, c) -> (
    A := ring c;
    if isRingOfConstants A then return (promote(c, U), 1_U);
    if instance(A, FractionField) then (
        (above, below) := (asFraction(U, t, numerator c), asFraction(U, t, denominator c));
        return (above#0 * below#1, above#1 * below#0));
    if instance(A, QuotientRing) or numgens A == 0 then return asFraction(U, t, lift(c, storeyUnder A));
    summands := apply(listForm c, (e, b) -> (
        fraction := asFraction(U, drop(t, #e), b);
        (fraction#0 * product(take(t, #e), e, power), fraction#1)));
    common := leastMultiple(U, last \ summands);
    (balancedSum(U, apply(summands, (n, d) -> n * (common // d))), common))

-- The equations between the parameters. Clearing denominators can add components on which a lead coefficient
-- vanishes, and saturating takes those away.
equationsOf = (U, kk) -> (
    fractions := flatten for A in storeysOf kk list if instance(A, QuotientRing) and not isRingOfConstants A then (
        t := take(gens U, -#parametersOf A);
        apply(flatten entries gens gb ideal A, g -> (
            (n, d) := asFraction(U, t, g);
            (n, d * first asFraction(U, drop(t, numgens ring g), leadCoefficient g))))) else continue;
    equations := rowOf(U, first \ fractions);
    leads := product(last \ fractions);
    if #fractions < 2 or first degree leads == 0 then equations else gens saturate(ideal equations, leads))

-- The columns of a matrix of polynomials as in `termsOf`, and the factor in U by which each was multiplied to clear
-- its denominators. Row i is first divided by divisors#i, which is the factor of that column in the map before.
clearedTerms = (U, f, divisors) -> (
    inLowestTerms := (n, d) -> if d == 1 then (n, d) else (g := gcd(n, d); (n // g, d // g));
    cleared := apply(nonzeroEntries f, column -> (
        listed := flatten apply(column, (i, g) -> apply(listForm g, (e, c) -> (
            (n, d) := asFraction(U, gens U, c);
            (i, e) | inLowestTerms(n, d * divisors#i))));
        common := leastMultiple(U, last \ listed);
        (flatten apply(listed, (i, e, n, d) -> apply(listForm(n * (common // d)), (e', c) -> {i, e | e', scalarText c})),
            common)));
    (first \ cleared, last \ cleared))

-- The maps and the relations of their ring, over a field with parameters; and that field.
overParameters = (maps, relations) -> (
    kk := coefficientRing ring relations;
    constants := last storeysOf kk;
    parameters := parametersOf kk;
    U := (if constants === ZZ then QQ else constants)(monoid [Variables => #parameters]);
    factors := toList(numrows first maps : 1_U);
    {"maps" => apply(maps, f -> (
            (columns, own) := clearedTerms(U, f, factors);
            factors = own;
            columns)),
        "relations" => first clearedTerms(U, relations, {1_U}),
        "parameters" => toString \ parameters,
        "equations" => termsOf equationsOf(U, kk),
        "modulus" => modulusOf constants})

-- The first maps of the minimal resolution, the multidegrees of its free modules, and the generators that F_0 keeps.
handlers#"minimal maps" = (number, grading, levels) -> (
    given := overItsRing(records#number, grading);
    presented := minimallyPresented given;
    maps := if numcols presented == 0 then {presented} else mapsFrom(presented, levels - 1);
    P := polynomialsUnder ring given;
    lifted := apply(maps, f -> lift(f, P));
    hashTable({"kept" => neededGenerators given,
        "terms" => apply(freeModulesOf(target first maps, maps), F -> Verbatim {toString flatten degrees F})} |
        if isCoefficientField coefficientRing P then {"maps" => polynomialsOf \ lifted}
        else overParameters(lifted, records#number#"relations")))
