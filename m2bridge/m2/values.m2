-- Families in one parameter, for the values at which their Betti tables change.

-- Why a ring of coefficients is not made of free parameters over QQ or a prime field; or null.
faultOfCoefficients = A -> (
    constants := last storeysOf A;
    if instance(constants, InexactField) then "are floating-point numbers"
    else if instance(constants, GaloisField) then "lie over " | nameOfRing constants
    else if any(storeysOf A, B -> instance(B, QuotientRing) and not isRingOfConstants B)
    then "satisfy equations, as in a number field")

-- Matrices over k[c][x], or over k[c, x] with c of degree 0, as the same over k(c)[x]; and the names of the x.
overFractions = (f, spanning) -> (
    S := ring f;
    A := coefficientRing S;
    constants := last storeysOf A;
    K := frac((if constants === ZZ then QQ else constants)(monoid [Variables => 1]));
    isTower := #parametersOf A > 0;
    own := if isTower and (options S).Join =!= false then degreeLength S - degreeLength A else degreeLength S;
    cut := multidegrees -> apply(multidegrees, d -> take(d, own));
    kept := positions(degrees S, d -> not isZeroDegree d);
    if #kept == 0 then refuse "expected a polynomial ring with at least one variable beside the parameter";
    T := K(monoid [Variables => #kept, Degrees => cut (degrees S)_kept]);
    c := promote(K_0, T);
    images := apply(numgens S, j -> if member(j, kept) then T_(position(kept, k -> k == j)) else c);
    phi := map(T, S, if isTower then append(images, c) else images);
    F := if numrows f == 0 then T^0 else T^(-cut degrees target f);
    moved := g -> if g == 0 then map(F, T^0, 0) else map(F, , applyTable(entries g, entry -> phi entry));
    ((moved f, if spanning =!= null then moved spanning), toString \ (gens S)_kept))

-- What is known of a ring before a module over it is built. Only if it is "fit" is that done.
factsOfFamily = S -> (
    P := if instance(S, QuotientRing) and ambient S =!= ZZ then ambient S else S;
    if not instance(P, PolynomialRing) or isField P then refuse(
        "expected a polynomial ring whose coefficients have one parameter, not " | toString S);
    A := coefficientRing P;
    parameters := (gens P)_(positions(degrees P, isZeroDegree)) | parametersOf A;
    hashTable {"parameters" => toString \ parameters, "constants" => faultOfCoefficients A,
        "is_quotient" => P =!= S, "skew" => skewVariables P, "is_over_polynomials" => not isField A or #parametersOf A == 0,
        "fit" => #parameters == 1 and faultOfCoefficients A === null and P === S and isCommutative P})

-- Presenting a submodule would take a Groebner basis over k(c). So only one matrix is kept, which has its
-- generators and then the relations. With it comes the number of those generators, or null for a cokernel.
sideBySide = (f, spanning) -> (
    if spanning === null then (f, null)
    else if spanning == 0 then (id_(target f), null)
    else (map(target f, , compress spanning | f), numcols compress spanning))

handlers#"build family" = (number, name, arguments, regrading, takesIntegers) -> (
    built := if name != "program" then builders#name toSequence arguments;
    X := if name == "program" then lastValueOf toSequence arguments;
    given := if built === null then matricesOf X else (first built, last built);
    facts := factsOfFamily ring first given;
    if not facts#"fit" then return facts;
    if facts#"is_over_polynomials" then (
        (moved, names) := overFractions given;
        given = moved;
        facts = merge(facts, hashTable {"names" => names}, first));
    (f, count) := sideBySide given;
    facts = merge(facts, hashTable {"generators" => count}, first);
    kept := if built === null then merge(limitsOf X, keepValue(number, f, regrading, false), first)
        else keepBuilt(number, (f, built#1, built#2, built#3, null), regrading);
    merge(facts, kept, first))

-- The columns as they were given, and their grading. Each is cleared of denominators, and the last exponent of a
-- term is the parameter's.
handlers#"family" = number -> (
    (f, spanning, found) := records#number#"as given";
    constants := last storeysOf coefficientRing ring f;
    U := (if constants === ZZ then QQ else constants)(monoid [Variables => 1]);
    {first clearedTerms(U, f, toList(numrows f : 1_U)), found#"variables", found#"heft", found#"rows"})
