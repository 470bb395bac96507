-- The primes, and the values of a parameter, at which the Betti table of a module changes.

PrimesFound = new Type of HashTable
PrimesFound.synonym = "list of exceptional primes"
net PrimesFound := E -> stack lines E#"summary"

svdExceptionalPrimes = method(TypicalValue => HashTable,
    Options => {LengthLimit => null, DegreeLimit => null, ThroughDegree => null, Verbose => true})

for T in moduleTypes do svdExceptionalPrimes T := opts -> X -> (
    (found, status, evidence) := callPython("primes", null, {"program" => programOf idealOrModule X,
        "length_limit" => limit opts.LengthLimit, "row_limit" => limit opts.DegreeLimit,
        "degree_limit" => limit opts.ThroughDegree, "progress" => opts.Verbose});
    noteAnswer(status, evidence);
    new PrimesFound from found)

ValuesFound = new Type of HashTable
ValuesFound.synonym = "list of exceptional values"
net ValuesFound := V -> stack lines V#"summary"

-- The generators of a ring of coefficients, and of the rings under it.
parametersIn = A -> (
    if instance(A, FractionField) then gens A | parametersIn coefficientRing last A.baseRings
    else if instance(A, PolynomialRing) then gens A | parametersIn coefficientRing A
    else {})

-- An ideal or a module over k[c][x], as one over k[x, c] with c of degree 0. Any other stays as it is.
withParametersOfDegreeZero = X -> (
    R := ring X;
    if not instance(R, PolynomialRing) or not isTower R then return X;
    (flat, toFlat) := flattenRing R;
    if not instance(flat, PolynomialRing) then return X;
    own := degreeLength R - if (options R).Join === false then 0 else degreeLength coefficientRing R;
    cut := multidegrees -> apply(multidegrees, d -> take(d, own));
    T := (coefficientRing flat)(monoid [Variables => numgens flat,
        Degrees => cut degrees R | toList(numgens flat - numgens R : toList(own : 0)),
        SkewCommutative => if isCommutative flat then {} else flat.SkewCommutative]);
    phi := map(T, flat, gens T);
    moved := f -> (
        F := if numrows f == 0 then T^0 else T^(-cut degrees target f);
        if f == 0 then map(F, T^0, 0) else map(F, , applyTable(entries f, g -> phi toFlat g)));
    if instance(X, Ideal) then ideal moved gens X
    else if X.?generators then subquotient(moved gens X, moved relations X)
    else cokernel moved relations X)

-- The name of a parameter may stand for it in k[c] or in its fractions, and a key must lie in the same ring.
asTheUserHasIt = c -> (
    named := try value baseName c;
    if instance(named, RingElement) and (try named == c else false) then named else c)

svdExceptionalValues = method(TypicalValue => HashTable, Options => options svdExceptionalPrimes)

for T in moduleTypes do svdExceptionalValues T := opts -> X -> (
    M := idealOrModule X;
    program := programOf withParametersOfDegreeZero M;
    R := ring M;
    parameters := select(gens R, x -> all(degree x, d -> d == 0)) | parametersIn coefficientRing R;
    (found, status, evidence) := callPython("values", null, {"program" => program,
        "names" => toString \ parameters, "length_limit" => limit opts.LengthLimit,
        "row_limit" => limit opts.DegreeLimit, "degree_limit" => limit opts.ThroughDegree, "progress" => opts.Verbose});
    noteAnswer(status, evidence);
    found = hashTable found;
    c := asTheUserHasIt first parameters;
    polynomial := listed -> sum(#listed, j -> listed#j * c^j);
    new ValuesFound from {"generic" => found#"generic", "tables" => applyKeys(found#"tables", polynomial),
        "unsettled" => polynomial found#"unsettled", "summary" => found#"summary"})
