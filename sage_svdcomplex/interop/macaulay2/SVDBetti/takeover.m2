-- svdTakeOver: Macaulay2's own res, minimalBetti, regularity, pdim and depth, answered by us.
--
-- Each of their methods is replaced by a wrapper. A wrapper calls the usual method unless the module is ours to
-- take, is large, and gets a proved answer.

if not session#?"replaced" then (
    session#"replaced" = new MutableHashTable;  -- the usual method and its wrapper, by the method's key
    session#"taken" = new MutableHashTable)     -- the number of Python's answers, by the function that asked

countAnswer = name -> session#"taken"#name = 1 + if session#"taken"#?name then session#"taken"#name else 0

-- Which modules are taken ---------------------------------------------------------------------------

isGradedPolynomialRing = R -> isCommutativePolynomialRing R and (options R).Global and heft R =!= null and
    isFreeModule degreeGroup R

hasOurTables = R -> isGradedPolynomialRing R and (isPrimeField coefficientRing R or instance(coefficientRing R, GaloisField))

isLimit = n -> n === infinity or instance(n, ZZ) and n >= 0

-- The first test of every call; `threshold` is the option of svdTakeOver.
isPassedOver = (M, threshold) -> (
    R := ring M;
    if instance(R, PolynomialRing) then degreeLength R == 0 or isTiny(matrixOf M, threshold) else true)

-- The verdict is cached, as it costs a part of a Groebner basis.
isWorthTaking = (M, algorithm, lengthLimit, rowLimit, threshold) -> hasOurTables ring M and isHomogeneous M and (
    key := ("SVDBetti is large", algorithm, lengthLimit, rowLimit, threshold);
    if not M.cache#?key then M.cache#key = threshold == 0 or isLarge(matrixOf M, algorithm, lengthLimit, rowLimit, threshold);
    M.cache#key)

-- Tables ----------------------------------------------------------------------------------------------

-- Python's table of M if it is proved and not empty, and otherwise null. Either is cached.
provedTable = (name, M, lengthLimit, rowLimit) -> (
    wholeKey := ("SVDBetti table", infinity, infinity);
    if M.cache#?wholeKey and M.cache#wholeKey =!= null then return new BettiTally from
        select(pairs M.cache#wholeKey, (key, count) -> key#0 <= lengthLimit and key#2 - key#0 <= rowLimit);
    key := ("SVDBetti table", lengthLimit, rowLimit);
    if not M.cache#?key then (
        answer := keepingLastAnswer(() -> askPython("betti", null, {"program" => columnsOrProgram M, "minimize" => true,
            "method" => "auto", "ranks" => "exact", "rtol" => null, "length_limit" => limit lengthLimit,
            "row_limit" => limit rowLimit, "degree_limit" => null, "progress" => false}, reason -> null));
        M.cache#key = if answer =!= null and answer#1 == "proved" and #(answer#0) > 0 then (countAnswer name; answer#0));
    M.cache#key)

-- The resolution in Macaulay2's cache, if it is minimal past the generators and has all its degrees.
cachedResolution = M -> if M.cache#?resolutionKey then (
    C := M.cache#resolutionKey;
    if C.cache#?nonminimalKey and not C.cache#nonminimalKey and C.cache.DegreeLimit === infinity then C)

isResolvedTo = (M, lengthLimit) -> cachedResolution M =!= null and (cachedResolution M).cache.LengthLimit >= lengthLimit

-- M over the polynomial ring of which its ring is a quotient: regularity, pdim and depth all work there.
-- It is null if M and the ring are too small to be worth that.
overPolynomialRing = (M, threshold) -> (
    R := ring M;
    if not instance(R, QuotientRing) then return M;
    S := ring presentation R;
    if not hasOurTables S or isTiny(presentation R, threshold) and isTiny(matrixOf M, threshold) then return null;
    if not isHomogeneous M then return null;
    key := "SVDBetti lift";
    if not M.cache#?key then (
        F := S^(-degrees cover M);
        f := presentation M;
        M.cache#key = cokernel(map(F, S^(-degrees source f), lift(f, S)) | F ** presentation R));
    M.cache#key)

-- The whole table from which a number is read, or null if Macaulay2 should find the number.
tableForNumber = (name, M, threshold) -> (
    M = overPolynomialRing(M, threshold);
    if M === null or isPassedOver(M, threshold) or not isWorthTaking(M, "minimal", infinity, infinity, threshold)
    then return null;
    if isResolvedTo(M, infinity) then (
        C := cachedResolution M;
        isMinimal := C_0 != 0 and substitute(C.dd_1, 0) == 0;
        if isMinimal then return betti C);
    provedTable(name, M, infinity, infinity))

lastColumn = B -> max apply(keys B, first)

takenMinimalBetti = (M, opts, threshold) -> (
    R := ring M;
    lengthLimit := opts.LengthLimit;
    rowLimit := if opts.DegreeLimit === null then infinity else opts.DegreeLimit;
    if not isLimit lengthLimit or not isLimit rowLimit or isResolvedTo(M, lengthLimit) then return null;
    -- With other degrees, Macaulay2's algorithms differ in what they take a row to be.
    if rowLimit =!= infinity and (heft R =!= {1} or any(degrees R, d -> d != {1})) then return null;
    isNonminimal := char R > 0 and isPrimeField coefficientRing R;
    algorithm := if isNonminimal then "nonminimal" else "minimal";
    B := if isWorthTaking(M, algorithm, lengthLimit, rowLimit, threshold) then provedTable("minimalBetti", M, lengthLimit, rowLimit);
    if B === null then null
    else if not isNonminimal then betti(B, Weights => opts.Weights)
    else (
        -- Over ZZ/p Macaulay2's table has one degree in the place of each multidegree.
        coarse := applyKeys(B, (i, multidegree, d) -> (i, {d}, d), plus);
        betti(coarse, Weights => if opts.Weights === null then heft R else opts.Weights)))

-- Maps --------------------------------------------------------------------------------------------------

-- minimalBetti empties Macaulay2's cache, but Ext may have used the resolution there. It is kept under this key.
earlierKey = "SVDBetti earlier resolution"

-- Whether Macaulay2 has a computation for M that it can resume to this length.
isResumable = (M, lengthLimit) -> M.cache#?computationKey and M.cache#computationKey.LengthLimit >= lengthLimit

-- Puts our resolution of M where the usual method will find it, if we take the call.
prepareResolution = (M, opts, threshold) -> (
    lengthLimit := opts.LengthLimit;
    if cachedResolution M =!= null then M.cache#earlierKey = cachedResolution M;
    if any(optionsOfRes, name -> opts#name =!= (options freeResolution)#name) or not isLimit lengthLimit then return;
    if isResolvedTo(M, lengthLimit) or isRememberedTo(M, lengthLimit) or isResumable(M, lengthLimit) then return;
    earlier := if rememberedComplex M =!= null then rememberedComplex M else if M.cache#?earlierKey then M.cache#earlierKey;
    -- A resolution that was cut at a degree can be continued only by its own algorithm.
    if earlier === null and M.cache#?resolutionKey or M.cache#?"SVDBetti refused" then return;
    if not hasOurMaps ring M or not isWorthTaking(M, "minimal", lengthLimit, infinity, threshold) then return;
    if earlier =!= null and max earlier >= lengthLimit then (remember(M, earlier, max earlier); return);
    answer := keepingLastAnswer(() -> resolutionByPython(M, lengthLimit, null, false, reason -> null));
    if answer === null or answer#1 != "proved" then (M.cache#"SVDBetti refused" = true; return);
    remove(M.cache, computationKey);
    -- The answer is a ChainComplex if OldChainComplexes has been loaded since the switch.
    C := complexOn(Complex, cover M, mapsOfResolution answer#0);
    remember(M, if earlier === null then C else continuation(earlier, C, lengthLimit), lengthLimit);
    countAnswer "res";)

-- The switch --------------------------------------------------------------------------------------------

-- For each method: the package whose definition we know, its key, and the wrapper of the usual method.
wrappers = threshold -> {
    ("Complexes", (freeResolution, Module), usual -> opts -> M -> (
        if not isPassedOver(M, threshold) then prepareResolution(M, opts, threshold);
        (usual opts) M)),
    ("Complexes", (minimalBetti, Module), usual -> opts -> M -> (
        B := if not isPassedOver(M, threshold) then takenMinimalBetti(M, opts, threshold);
        if B === null then (usual opts) M else B)),
    ("Complexes", (regularity, Module), usual -> opts -> M -> (
        B := tableForNumber("regularity", M, threshold);
        if B === null then (usual opts) M else regularity betti(B, opts))),
    ("Complexes", (regularity, Ideal), usual -> opts -> I -> (
        B := if I != 0 then tableForNumber("regularity", comodule I, threshold);
        if B === null then (usual opts) I else 1 + regularity betti(B, opts))),
    ("Complexes", (pdim, Module), usual -> M -> (
        B := tableForNumber("pdim", M, threshold);
        if B === null then usual M else lastColumn B)),
    -- This is the formula of Auslander and Buchsbaum.
    ("Depth", (depth, Module), usual -> M -> (
        B := tableForNumber("depth", M, threshold);
        if B === null then usual M else numgens ring M - lastColumn B))}

install = (key, function) -> installMethod(key#0, key#1, function)

-- A method that a package has defined anew since then is no longer ours to restore.
restoreMethods = () -> for key in keys session#"replaced" do (
    (usual, wrapper) := session#"replaced"#key;
    if lookup key === wrapper then install(key, usual);
    remove(session#"replaced", key))

svdTakeOver = method(Options => {Threshold => 1})

svdTakeOver Boolean := Boolean => opts -> isOn -> (
    threshold := opts.Threshold;
    if not member(class threshold, {ZZ, QQ, RR}) or not isFinite threshold or threshold < 0
    then error "expected Threshold to be a real number that is not negative";
    restoreMethods();
    if not isOn then return false;
    if not knowsHooks or not isDefinedBy("Complexes", (minimalBetti, Module)) then (
        stderr << "-- warning: svdTakeOver changes nothing. It knows the hooks of Macaulay2 1.26 without OldChainComplexes, "
            << "and not those of this session, which has version " << version#"VERSION" << "; svdBetti and svdResolution work here" << endl;
        return false);
    for entry in wrappers threshold do (
        (packageName, key, wrap) := entry;
        if not isDefinedBy(packageName, key) then continue;
        usual := lookup key;
        wrapper := wrap usual;
        install(key, wrapper);
        session#"replaced"#key = (usual, wrapper));
    true)

installMethod(svdTakeOver, opts -> () -> new Tally from session#"taken")
