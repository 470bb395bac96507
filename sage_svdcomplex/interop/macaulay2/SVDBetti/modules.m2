-- The functions of a graded module: its Betti table and its constant strands.

moduleTypes = {Ideal, Module, Matrix, Ring}

-- The older type ChainComplex may be loaded after this package, so its methods are those of its ancestor.
resolutionTypes = {Complex, MutableHashTable}

-- The relations of a ring generate a two-sided ideal, though Macaulay2 keeps a left one.
definingIdeal = R -> (
    I := ideal R;
    if isCommutative ring I then I
    else I + ideal flatten table(I_*, generators(ring I, CoefficientRing => ZZ), times))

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
        isExactTable := opts.Minimize === true and opts.RelativeError === null;
        program := (if isExactTable then columnsOrProgram else presentationOrProgram) idealOrModule X;
        (B, status, evidence) := callPython("betti", null, {"program" => program, "minimize" => opts.Minimize,
            "method" => opts.Strategy, "ranks" => opts.RankMethod, "rtol" => opts.RelativeError,
            "length_limit" => limit opts.LengthLimit, "row_limit" => limit opts.DegreeLimit,
            "degree_limit" => limit opts.ThroughDegree, "progress" => opts.Verbose});
        B = betti(B, Weights => opts.Weights);
        question := (program, opts.RelativeError, opts.Minimize, opts.LengthLimit, opts.DegreeLimit, opts.ThroughDegree);
        noteTable(B, question, status, withField(ring idealOrModule X, evidence));
        B);
    svdStrands T := opts -> X -> (
        M := idealOrModule X;
        callPython("strands", numbersOf ring M, {"program" => presentationOrProgram M,
            "length_limit" => limit opts.LengthLimit, "degree_limit" => limit opts.ThroughDegree,
            "progress" => opts.Verbose})))

for T in resolutionTypes do svdBetti T := opts -> C -> (
    if not isComplex C then error("expected an ideal, a module or a resolution, not something of type " | toString class C);
    origin := originOf C;
    svdBetti(if origin === null then resolvedBy C else origin#"input",
        if opts.LengthLimit === null then opts ++ {LengthLimit => lengthOf C} else opts))
