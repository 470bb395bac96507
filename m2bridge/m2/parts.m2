-- A part of what a program ends in: see `part_of` in sources.py.

-- The last pair that was read, with its program, so that its second module does not run the program again.
lastPair = null

isPair = X -> (instance(X, Sequence) or instance(X, List)) and #X == 2

-- The two modules of a pair. A polynomial ring stands for itself.
modulesOfPair = X -> (
    pair := apply(toList X, Y -> if instance(Y, PolynomialRing) then Y^1 else Y);
    if ring first matricesOf pair#0 =!= ring first matricesOf pair#1
    then refuse "expected two modules over one ring, but those of the closing pair have different rings";
    pair)

isSubmoduleOfFree = X -> instance(X, Module) and X.?generators and relations X == 0 and
    isPolynomialRing ring X and isHomogeneous X and isHomogeneous gens X

isRationalSubquotient = X -> instance(X, Module) and X.?generators and instance(ring X, PolynomialRing) and
    coefficientRing ring X === QQ and isCommutative ring X and gens X != 0 and isHomogeneous X

handlers#"build part" = (number, arguments, regrading, part) -> (
    isKnown := part == "second" and lastPair =!= null and lastPair#0 === arguments;
    X := if isKnown then lastPair#1 else lastValueOf toSequence arguments;
    hasPart := if part == "quotient" then regrading === null and isSubmoduleOfFree X
        else if part == "columns" then regrading === null and isRationalSubquotient X
        else isPair X;
    lastPair = if hasPart and part == "first" then (arguments, X);
    spanning := if hasPart and part == "columns" then numcols compress gens X;
    if hasPart then X = if isPair X then (modulesOfPair X)#(if part == "first" then 0 else 1)
        else cokernel(gens X | relations X);
    merge(keepValue(number, X, regrading, false), hashTable {"has_part" => hasPart, "spanning" => spanning}, first))
