-- Nonminimal resolutions and their constant strands, by the engine or by iterated syzygies.

engineNames = {"raw", "rawResolution", "rawGBSetStop", "rawStartComputation", "rawBetti",
    "rawResolutionGetFree", "rawResolutionGetMatrix", "rawResolutionGetMutableMatrix2B", "rawMatrix"}

-- Later versions take one more argument, about threads.
computationBy = (strategy, G, levels) -> (
    arguments := ((internal "raw") G, true, levels, false, 0, strategy, 0);
    try (internal "rawResolution") append(arguments, false) else (internal "rawResolution") arguments)

-- Strategy 4 is the nonminimal one.
newComputation = (G, levels) -> computationBy(4, G, levels)

-- The frame is always computed; the maps only in the rows of the Betti table up to `row`.
computeThrough = (computation, row) -> (
    (internal "rawGBSetStop")(computation, false, {row}, 0, -1, -1, 0, 0, false, {});
    (internal "rawStartComputation") computation;)

constantBlock = (computation, kk, i, d) -> map(kk, (internal "rawMatrix")(
    (internal "rawResolutionGetMutableMatrix2B")(computation, (internal "raw") kk, d, i)))

-- The engine is internal to Macaulay2, so try it on an ideal with one known cancellation.
engineTakes = p -> all(engineNames, name -> internal name =!= null) and try (
    R := polynomialRing(ZZ/p, {1, 1});
    computation := newComputation(matrix {{R_0^2 - R_1^2, R_0 * R_1, R_1^3}}, 3);
    computeThrough(computation, 2);
    rank constantBlock(computation, ZZ/p, 2, 3) == 1) else false

-- The engine takes the primes below this bound; 0 if there is no engine.
handlers#"prime bound" = memoize(() -> toString(
    if not engineTakes 32749 then 0
    else if engineTakes(2^62 - 57) then 2^62
    else 32750))

-- The Groebner basis modulo p or over its own field, in its finest grading, and the multidegrees of its rows.
-- Only the `kept` variables stay. Those in no lead term form a regular sequence, and setting them to
-- zero changes neither the frame nor the constant strands. The engine is right only if all rows have one degree,
-- so the first variable pads them as in `levelled`; it shows in no later map.
forResolving = (record, p, kept, variableDegrees, rowDegrees) -> (
    G := groebnerBasisOf record;
    kk := if p == 0 then coefficientRing ring G else ZZ/p;
    (R, shifts) := (ring G, degreesOf target G);
    total := prepend(1, 0 * variableDegrees#0);
    T := kk(monoid [Variables => 1 + #kept,
        Degrees => prepend(total, apply(kept, j -> degree R_j | variableDegrees#j)), Heft => total]);
    images := apply(numgens R, j -> if member(j, kept) then T_(1 + position(kept, k -> k == j)) else 0_T);
    paddedDegrees := apply(rowDegrees, d -> prepend(min shifts, d));
    (moveMatrix(id_T, padded(map(T, R, images), G), paddedDegrees),
        apply(shifts, rowDegrees, prepend)))

-- Each step drops at least one syzygy in every component, which bounds the length.
levelsFor = (G, levels) -> if levels === null then numcols G + 1 else min(levels, numcols G + 1)

lowestDegree = G -> min append(degreesOf target G, 0)

engineFrame = (computation, G) -> (
    computeThrough(computation, lowestDegree G - 1);
    apply(pairs (internal "rawBetti")(computation, 0), (key, count) -> {key#0, key#2, count}))

-- The row and the lead term of each column.
leadsOf = f -> first \ nonzeroEntries leadTerm f

-- Schreyer's theorem: the reduced S-pairs of a Groebner basis f are a Groebner basis of its
-- syzygies, in the order that f induces. Column j needs one for each minimal generator of the
-- earlier lead terms of its row, divided by its own.
schreyerSyzygies = f -> (
    R := ring f;
    leads := leadsOf f;
    inRow := partition(j -> leads#j#0, toList(0 ..< numcols f));
    sPairs := flatten for j to numcols f - 1 list (
        m := leads#j#1;
        earlier := select(inRow#(leads#j#0), i -> i < j);
        if #earlier == 0 then continue;
        cofactor := i -> R_(apply(first exponents leads#i#1, first exponents m, (a, b) -> max(a - b, 0)));
        partner := hashTable apply(earlier, i -> (cofactor i, i));
        apply((monomialIdeal keys partner)_*, u -> (j, u, partner#u, -(u * m // leads#(partner#u)#1))));
    if #sPairs == 0 then return map(source f, R^0, 0);
    P := map(source f, R^(apply(sPairs, (j, u, i, v) -> -degree u - (degrees source f)#j)),
        flatten apply(#sPairs, k -> ((j, u, i, v) := sPairs#k; {(j, k) => u, (i, k) => v})));
    syzygies := P - (f * P) // forceGB(f, ChangeMatrix => id_(source f));
    if f * syzygies != 0 then error "the S-pairs of a Groebner basis did not reduce to zero";
    syzygies)

-- By row, degree and then reverse lexicographically, which keeps the later steps small.
inFrameOrder = f -> last \ sort apply(toList(0 ..< numcols f), leadsOf f,
    (j, lead) -> {lead#0, first degree lead#1} | reverse first exponents lead#1 | {j})

iteratedSyzygies = (f, levels) -> (
    f = gens gb f;
    for i from 1 when numcols f > 0 and (levels === null or i <= levels) list (
        if i > 1 then f = schreyerSyzygies f;
        if numcols f == 0 then break;
        f = f_(inFrameOrder f);
        -- schreyerOrder reads the last nonzero row of each column, so it gets only the lead terms.
        f = map(target f, source schreyerOrder leadTerm f, f)))

-- The interpreter needs all the maps just to tell the free modules, so its latest are kept.
lastSyzygies = (record, name, compute) -> (
    if not record#?"syzygies" or record#"syzygies"#0 =!= name then record#"syzygies" = (name, compute());
    record#"syzygies"#1)

frameOf = freeModules -> flatten apply(#freeModules,
    i -> apply(pairs tally degreesOf freeModules#i, (d, count) -> {i, d, count}))

freeModulesOf = (F, maps) -> prepend(F, apply(maps, source))

frameLimit = 10^7

-- {i, degree, count} for the nonminimal resolution: it depends on the lead terms alone.
frameOfLeadTerms = (leads, levels, useEngine) -> (
    if numcols leads == 0 then return frameOf {target leads};
    least := leastRankOf(leads, levels);
    if least > frameLimit then refuseSize concatenate("the resolution has rank at least ",
        toString least, ", over the limit of ", toString frameLimit, "; ask for a part of it");
    R := ring leads;
    T := polynomialRing(ZZ/2, weightsOf R);
    G := map(T^(-degreesOf target leads), , applyTable(entries leads,
        m -> if m == 0 then 0_T else T_(first exponents m)));
    if useEngine then engineFrame(newComputation(G, levelsFor(G, levels)), G)
    else frameOf freeModulesOf(target G, iteratedSyzygies(G, levels)))

handlers#"frame" = (number, levels, useEngine) ->
    frameOfLeadTerms(leadTermsOf records#number, levels, useEngine)

-- For the rest of this request the engine keeps to one thread.
useOneThread = () -> if Core.Dictionary#?"numTBBThreads" then (
    (setting, before) := (Core.Dictionary#"numTBBThreads", value Core.Dictionary#"numTBBThreads");
    undoList = prepend(() -> setting <- before, undoList);
    setting <- 1)

-- The multidegrees of each free module, total degree first, and the constant blocks {i, d, matrix}:
-- for each pair in `tops`, of that map through that degree. With p = 0 the field is the module's own.
handlers#"strands" = (number, p, grading, levels, tops, useEngine, oneThread) -> (
    record := records#number;
    if oneThread then useOneThread();
    (G, rowDegrees) := forResolving(record, p, occurring leadTermsOf record, grading#0, grading#1);
    useEngine = useEngine and numcols G > 0;
    (computation, maps) := if useEngine then (newComputation(G, levelsFor(G, levels)), )
        else (, lastSyzygies(record, {p, grading, levels}, () -> iteratedSyzygies(G, levels)));
    freeModules := if useEngine
        then apply(1 + max apply(engineFrame(computation, G), first),
            i -> new Module from (ring G, (internal "rawResolutionGetFree")(computation, i)))
        else freeModulesOf(if #maps == 0 then target G else target first maps, maps);
    kk := coefficientRing ring first freeModules;
    multidegrees := prepend(rowDegrees, apply(drop(freeModules, 1), degrees));
    present := apply(multidegrees, ds -> set apply(ds, first));
    wanted := flatten for limit in tops list (
        (i, topDegree) := toSequence limit;
        if i >= #present then continue;
        for d in sort toList(present#i * present#(i - 1)) list if d <= topDegree then (i, d) else continue);
    if useEngine and #wanted > 0 then computeThrough(computation, max apply(wanted, (i, d) -> d - i));
    inDegree := (i, d) -> positions(multidegrees#i, e -> e#0 == d);
    atOrigin := map(kk, ring first freeModules, prepend(1_kk, toList(numgens ring G - 1 : 0_kk)));
    differential := i -> if not useEngine then maps#(i - 1)
        else map(ring G, (internal "rawResolutionGetMatrix")(computation, i));
    hashTable {
        "multidegrees" => apply(multidegrees, ds -> toString flatten ds),
        "grading" => degreeLength ring G,
        "blocks" => apply(wanted, (i, d) -> {i, d, sparseText(
            if useEngine and i > 1 then constantBlock(computation, kk, i, d)
            else atOrigin submatrix(differential i, inDegree(i - 1, d), inDegree(i, d)))})})

-- Map i of the resolution whose constants "strands" gives.
handlers#"differential" = (number, p, i, useEngine) -> (
    record := records#number;
    f := record#"presentation";
    if max weightsOf ring f > 1 then useOneThread();
    n := numgens ring f;
    G := first forResolving(record, p, toList(0 ..< n), toList(n : {}), toList(numrows f : {}));
    A := if not useEngine then last iteratedSyzygies(G, i) else (
        computation := newComputation(G, i);
        computeThrough(computation, max apply(engineFrame(computation, G), cell -> cell#1 - cell#0));
        map(ring G, (internal "rawResolutionGetMatrix")(computation, i)));
    R := polynomialRing(coefficientRing ring G, weightsOf ring f);
    polynomialsOf (map(R, ring G, prepend(1_R, gens R))) A)

handlers#"differentials" = (number, levels) ->
    apply(iteratedSyzygies(records#number#"presentation", levels),
        f -> {degreesOf target f, termsOf f})
