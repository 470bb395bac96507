-- The functions of a graded module: its Betti table and its constant strands.

moduleTypes = {Ideal, Module, Matrix, Ring}

-- In Macaulay2 1.21, `res` returns the older type ChainComplex.
resolutionTypes = {Complex} |
    if Core.Dictionary#?"ChainComplex" then {value Core.Dictionary#"ChainComplex"} else {}

-- The relations of a ring generate a two-sided ideal, though Macaulay2 keeps a left one.
definingIdeal = R -> (
    I := ideal R;
    if isCommutative ring I then I
    else I + ideal flatten table(I_*, generators(ring I, CoefficientRing => ZZ), times))

-- The module that a complex resolves. It may have been cut off, so its last map need not be injective.
resolvedBy = C -> (
    if min C != 0 then error("expected a resolution to begin at position 0, not " | toString min C);
    if C.?cache and C.cache.?Module then return C.cache.Module;
    if not C.?Resolution then for i from 1 to max C - 1 do if not isSubset(kernel C.dd_i, image C.dd_(i + 1))
    then error("this complex is no resolution: it has homology at position " | toString i);
    cokernel C.dd_1)

-- Where resolutions need not end, one that was computed says how far to go.
lengthOf = C -> if not isCommutative ring C or not isPolynomialRing ring C or isTower ring C and
    not isPolynomialRing first flattenRing ring C then length C

-- The ideal or module that X stands for. An ideal I stands for S/I in its turn.
idealOrModule = X -> (
    if instance(X, Matrix) then cokernel X
    else if instance(X, QuotientRing) then definingIdeal X
    else if instance(X, Ring) then X^1
    else X)

limit = n -> if n =!= infinity then n

svdBetti = method(TypicalValue => BettiTally, Options => {Strategy => "auto", RankMethod => "auto",
    RelativeError => null, LengthLimit => null, DegreeLimit => null, ThroughDegree => null,
    Weights => null, Minimize => true, Verbose => true})

svdStrands = method(TypicalValue => HashTable,
    Options => {LengthLimit => null, ThroughDegree => null, Verbose => true})

for T in moduleTypes do (
    svdBetti T := opts -> X -> (
        if opts.Weights =!= null then (
            if not instance(opts.Weights, List) or not all(opts.Weights, w -> instance(w, ZZ))
            then error "expected Weights to be a list of integers";
            if opts.Minimize === false then error "the nonminimal table takes no Weights");
        program := programOf idealOrModule X;
        (B, status, evidence) := callPython("betti", null, {"program" => program, "minimize" => opts.Minimize,
            "method" => opts.Strategy, "ranks" => opts.RankMethod, "rtol" => opts.RelativeError,
            "length_limit" => limit opts.LengthLimit, "row_limit" => limit opts.DegreeLimit,
            "degree_limit" => limit opts.ThroughDegree, "progress" => opts.Verbose});
        B = betti(B, Weights => opts.Weights);
        noteTable(B, (program, opts.RelativeError, opts.Minimize), status, evidence);
        B);
    svdStrands T := opts -> X -> (
        M := idealOrModule X;
        callPython("strands", numbersOf ring M, {"program" => programOf M,
            "length_limit" => limit opts.LengthLimit, "degree_limit" => limit opts.ThroughDegree,
            "progress" => opts.Verbose})))

for T in resolutionTypes do svdBetti T := opts -> C -> svdBetti(resolvedBy C,
    if opts.LengthLimit === null then opts ++ {LengthLimit => lengthOf C} else opts)
