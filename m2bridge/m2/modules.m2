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

isComplex = X -> member(toString class X, {"Complex", "ChainComplex"})

-- What `flattened` makes of the module that X stands for. A submodule stays in its free module, whose degrees
-- decide those of its generators.
presentationOf = X -> (
    if instance(X, Postponed) then X = X#0;
    if isComplex X then X = resolvedBy X;
    if instance(X, QuotientRing) then X = cokernel twoSided gens ideal X;
    if instance(X, Matrix) then X = cokernel X;
    if not instance(X, Ideal) and not instance(X, Module) then refuse concatenate(
        "expected the last value to be an ideal or a module (or a matrix, S/I or a resolution), but it is ",
        kindOf X, "; end with the ideal, or name its variable");
    kk := fieldUnder ring X;
    if instance(X, Ideal) then return flattened(gens X, );
    if instance(kk, InexactField) and X.?generators
    then refuse "over RR or CC expected an ideal, not a submodule";
    flattened(relations X, if X.?generators then gens X))

-- `regrading` is null, or has multidegrees for the variables in place of their own.
keepModule = (number, f, regrading) -> (
    (g, relations, grading) := graded append(if instance(f, Matrix) then flattened(f, ) else f, regrading);
    records#number = new MutableHashTable from {"presentation" => g, "relations" => relations};
    factsOfRecord(records#number, grading))

factsOfRecord = (record, grading) -> (
    R := ring record#"presentation";
    record#"grading" = grading;
    hashTable(factsOf coefficientRing R | {
        "weights" => weightsOf R, "degrees" => degreesOf target record#"presentation", "grading" => grading,
        "skew" => skewVariables R, "is_quotient" => numcols record#"relations" > 0,
        "has_parameters" => not isCoefficientField coefficientRing R}))

keepValue = (number, X, regrading, takesIntegers) -> (
    if takesIntegers then X = withFractions X;
    f := presentationOf X;
    merge(keepModule(number, f, regrading),
        merge(limitsOf X, hashTable {"names" => toString \ gens ring f#0}, first), first))

handlers#"build" = (number, name, arguments, regrading, takesIntegers) -> (
    if name == "program" then keepValue(number, lastValueOf toSequence arguments, regrading, takesIntegers)
    else keepModule(number, builders#name toSequence arguments, regrading))

-- After a program has failed: the value that its variable had by then, or null.
handlers#"build from what was left" = (number, regrading, takesIntegers) ->
    if valueLeft =!= null then keepValue(number, valueLeft, regrading, takesIntegers)

handlers#"heft" = multidegrees -> heftOf multidegrees

handlers#"forget" = numbers -> scan(numbers, number -> remove(records, number))
