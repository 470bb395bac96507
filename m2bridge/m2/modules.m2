-- Graded modules, kept by number. Each is the cokernel of a homogeneous matrix over a polynomial ring
-- of our own making, singly graded and in reverse lexicographic order, so that neither the user's
-- monomial order nor anything cached on the user's objects can change an answer. For a module over a
-- quotient ring, the record has the "relations" of that ring too.

records = new MutableHashTable

-- Each takes the arguments of a Source, and gives a matrix whose cokernel is the module, or what `flattened`
-- makes of one.
builders = new MutableHashTable

remember = (record, key, compute) -> if record#?key then record#key else record#key = compute()

polynomialRing = (kk, weights) -> kk(monoid [Variables => #weights, Degrees => weights])

weightsOf = R -> apply(gens R, v -> first degree v)

degreesOf = F -> apply(degrees F, first)

-- The positions of the nonzero entries of a list of ring elements.
occupied = column -> if #column == 0 then {} else (
    nought := 0 * column#0;
    positions(column, c -> c =!= nought))

-- The matrix f, moved by the ring map phi, or by `identity`, into the free module with the given degrees.
moveMatrix = (phi, f, targetDegrees) -> (
    F := (if phi === identity then ring f else target phi)^(-targetDegrees);
    if numcols f == 0 or numrows f == 0 then map(F, (ring F)^0, 0)
    else compress map(F, , phi f))

kindOf = X -> if X === null then "null" else "of type " | toString class X

-- The module that X stands for, as a matrix of relations, and one of generators or null. A submodule stays in its
-- free module, whose degrees decide those of its generators.
matricesOf = X -> (
    if instance(X, Postponed) then X = X#0;
    if isComplex X then X = resolvedBy X;
    if instance(X, QuotientRing) then X = cokernel twoSided gens ideal X;
    if instance(X, Matrix) then X = cokernel X;
    if not instance(X, Ideal) and not instance(X, Module) then refuse concatenate(
        "expected an ideal or a module (or a matrix, S/I or a resolution), but the value is ",
        kindOf X, "; end with the ideal, or name its variable");
    if instance(X, Ideal) then return (map(target gens X, , gens X), );
    if X.?generators and not isOverIntegers ring X and instance(fieldUnder ring X, InexactField)
    then refuse "over RR or CC expected an ideal, not a submodule";
    (relations X, if X.?generators then gens X))

-- `flat` is what `flattened` gives. The other two arguments are the last of `graded`.
keepModule = (number, flat, areStated, regrading) -> (
    found := graded(flat | (areStated, regrading));
    records#number = new MutableHashTable from {"presentation" => found#"presentation",
        "relations" => found#"relations", "as given" => (flat#0, flat#4, found)};
    merge(factsOfRecord(records#number, found#"grading"), hashTable {"generator_numbers" => found#"numbers"}, first))

factsOfRecord = (record, grading) -> (
    R := ring record#"presentation";
    record#"grading" = grading;
    hashTable(factsOf coefficientRing R | {
        "weights" => weightsOf R, "degrees" => degreesOf target record#"presentation", "grading" => grading,
        "skew" => skewVariables R, "is_quotient" => numcols record#"relations" > 0,
        "has_parameters" => not isCoefficientField coefficientRing R, "kind_of_field" => kindOfField coefficientRing R}))

-- Rows that all have degree zero are what `matrix` gives, so only other degrees count as stated.
keepValue = (number, X, regrading, takesIntegers) -> (
    given := if regrading === null then withoutTorsion matricesOf X else matricesOf X;
    isIntegral := takesIntegers and isOverIntegers ring given#0 and ring given#0 =!= ZZ;
    if isIntegral then given = withFractions given;
    flat := flattened given;
    facts := keepModule(number, flat, not all(flat#2, isZeroDegree), regrading);
    total := d -> {sum(if flat#3 === null then heftOf degrees ring flat#0 else flat#3, d, times)};
    for pair in {(flat#0, given#0), (flat#4, given#1)}
    do requireColumnDegrees(pair#0, statedColumns pair#1, last records#number#"as given", total);
    more := hashTable {"names" => toString \ gens ring flat#0, "is_over_integers" => isIntegral};
    merge(facts, merge(limitsOf X, more, first), first))

-- The degrees that a builder gives to the rows are stated.
keepBuilt = (number, built, regrading) -> (
    flat := if instance(built, Matrix) then flattened(built, ) else built;
    keepModule(number, flat, flat#2 =!= null, regrading))

handlers#"build" = (number, name, arguments, regrading, takesIntegers) -> (
    if name == "program" then keepValue(number, lastValueOf toSequence arguments, regrading, takesIntegers)
    else keepBuilt(number, builders#name toSequence arguments, regrading))

handlers#"forget" = numbers -> scan(numbers, number -> remove(records, number))
