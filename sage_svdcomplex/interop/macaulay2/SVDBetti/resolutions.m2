-- svdResolution: the resolution of a graded module, in the form that `res` gives it.

-- The options that steer or stop Macaulay2's own algorithms, such as Strategy. We take DegreeLimit where we can.
optionsOfRes = select(keys options freeResolution, name -> name =!= LengthLimit)

svdResolution = method(Options => {LengthLimit => null, RelativeError => null, Verbose => true} |
    apply(optionsOfRes, name -> name => null))

-- Under this key a result has its "input", whether it "is exact", and its "maps", since those of a ChainComplex
-- can be assigned to.
originKey = "SVDBetti origin"

-- The record under originKey, if svdResolution made C and it is still the same; otherwise null.
originOf = C -> if C.?cache and C.cache#?originKey and C.cache#originKey#"maps" === mapsOfResolution C then C.cache#originKey

isInexactResolution = C -> originOf C =!= null and not (originOf C)#"is exact"

moduleOf = X -> if instance(X, Ideal) then comodule X else X

isPrimeField = kk -> kk === QQ or instance(kk, QuotientRing) and ambient kk === ZZ

isCommutativePolynomialRing = R -> instance(R, PolynomialRing) and not R.?toField and isCommutative R and
    numgens R > 0 and not (options R).Inverses

-- Whether our engine computes exact maps over R. It flattens a tower of polynomial rings.
hasOurMaps = R -> isCommutativePolynomialRing R and isFreeModule degreeGroup R and heft R =!= null and
    (isPrimeField coefficientRing R or hasOurMaps coefficientRing R)

-- From a minimal resolution to the form of `res` --------------------------------------------------

-- The first map of a resolution on all the generators of M. The map f presents M on those that were `kept`;
-- each of the others gets a relation that writes it in terms of these.
onAllGenerators = (M, kept, f) -> (
    F := cover M;
    if kept === toList(0 ..< numgens F) then return map(F, source f, f);
    dropped := sort toList(set(0 ..< numgens F) - set kept);
    inclusion := (id_F)_kept;
    combinations := (gens M)_dropped // ((gens M)_kept | relations M);
    extra := (id_F)_dropped - inclusion * combinations^(toList(0 ..< #kept));
    map(F, source f ++ source (id_F)_dropped, inclusion * f | extra))

-- The same complex with the generators of F_1, F_2, ... in ascending degrees. Scripts rely on that order to
-- pick out a strand.
inAscendingDegrees = maps -> (
    weights := heft ring first maps;
    heftOf := memoize(d -> sum(weights, d, times));
    order := null;
    for f in maps list (
        if order =!= null then f = f^order;
        hefts := heftOf \ degrees source f;
        order = if hefts != sort hefts then last \ sort apply(#hefts, j -> (hefts#j, j));
        if order === null then f else f_order))

asResGivesIt = (M, kept, C, lengthLimit) -> (
    if lengthLimit == 0 then return complexOn(class C, cover M, {});
    maps := prepend(onAllGenerators(M, kept, C.dd_1), drop(mapsOfResolution C, 1));
    -- The relations for redundant generators have no syzygies.
    if #maps > 1 and numcols maps#0 > numrows maps#1 then (
        inclusion := (id_(source maps#0))_(toList(0 ..< numrows maps#1));
        maps = replace(1, inclusion * maps#1, maps));
    complexOn(class C, cover M, inAscendingDegrees maps))

-- Who computes it -----------------------------------------------------------------------------------

-- Python's resolution of an ideal or a module, with its status and evidence. If Python gives none, the value is
-- that of `refused` on the reason.
resolutionByPython = (X, lengthLimit, relativeError, verbose, refused) ->
    rowsByPython(X, lengthLimit, infinity, relativeError, verbose, refused)

-- The same for the rows through rowLimit, which must hold all the generators.
rowsByPython = (X, lengthLimit, rowLimit, relativeError, verbose, refused) -> (
    R := ring X;
    answer := askPython("resolution", null, {"program" => presentationOrProgram X, "length_limit" => limit lengthLimit,
        "row_limit" => limit rowLimit, "rtol" => relativeError, "progress" => verbose}, identity);
    if instance(answer, String) then return refused answer;
    (description, kept, status, evidence) := answer;
    if #description#1 != degreeLength R
    then return refused "the multidegrees of this ring do not grade the module; give the ring a single grading";
    if status == "numerical" and not instance(numbersOf R, InexactField)
    then error "svdcomplex: with a RelativeError the maps are in floating point; expected a ring over RR or CC";
    C := resolutionFrom prepend(R, description);
    if status == "numerical" then (
        if precision R > 53 then evidence = withLine(evidence, "The maps have 53 bits, though the ring has more"))
    else (
        M := moduleOf X;
        C = asResGivesIt(M, kept, C, lengthLimit);
        if #kept < numgens M then evidence = withLine(evidence, concatenate("Not minimal: as with res, F_0 and F_1 ",
            "each have ", toString(numgens M - #kept), " more for the redundant generators; prune the module to avoid them")));
    (C, status, withField(R, evidence)))

resolutionByMacaulay2 = (X, opts, reason) -> (
    given := for name in prepend(LengthLimit, optionsOfRes) list if opts#name === null then continue else name => opts#name;
    forgetLastAnswer();
    C := (value "res") prepend(X, toSequence given);
    noteAnswer("proved", concatenate("Macaulay2's res computed the maps, since ", reason, ".\n",
        "They are minimal only as far as those of res are.\nStatus: proved"));
    C)

-- Lets Ext, Tor and `res` use our resolution of M, unless they may already have used one of Macaulay2's.
-- The value is the resolution in the bases that M has from now on.
adopt = (M, C, lengthLimit) -> (
    if not instance(C, Complex) then return C;
    if isRememberedTo(M, lengthLimit) then C = naiveTruncation(rememberedComplex M, 0, lengthLimit)
    else if rememberedComplex M =!= null then C = remember(M, continuation(rememberedComplex M, C, lengthLimit), lengthLimit)
    else if knowsHooks and isHomogeneous M and not M.cache#?resolutionKey then remember(M, C, lengthLimit);
    markAsResolution(C, M, lengthLimit))

-- Whether we take this DegreeLimit. In a resolution by `res`, F_0 has all generators even if they lie past it.
takesRowLimit = (X, rowLimit) -> instance(rowLimit, ZZ) and hasOurMaps ring X and isHomogeneous X and
    all(degrees cover moduleOf X, d -> sum(heft ring X, d, times) <= rowLimit)

-- The first rows are no resolution, so the module must not keep them.
markAsRows = (C, M, lengthLimit, rowLimit) -> (
    if instance(C, Complex) then (
        markAsResolution(C, M, lengthLimit);
        if knowsHooks then C.cache.DegreeLimit = rowLimit)
    else C.cache.Module = M;
    C)

resolutionOf = (X, opts) -> (
    R := ring X;
    isExact := opts.RelativeError === null and not instance(numbersOf R, InexactField);
    steering := select(optionsOfRes, name -> opts#name =!= null and opts#name =!= (options freeResolution)#name);
    rowLimit := if isExact and takesRowLimit(X, opts.DegreeLimit) then opts.DegreeLimit else infinity;
    if rowLimit =!= infinity then steering = delete(DegreeLimit, steering);
    if #steering > 0 then return (
        if isExact then resolutionByMacaulay2(X, opts, "only it takes " | toString first steering)
        else error("with inexact coefficients svdResolution takes no " | toString first steering));
    if isExact and not hasOurMaps R
    then return resolutionByMacaulay2(X, opts, "the ring is not a positively graded polynomial ring over QQ or ZZ/p");
    M := moduleOf X;
    lengthLimit := if opts.LengthLimit === null then infinity else opts.LengthLimit;
    -- Python finds a grading for many modules that Macaulay2 does not take for homogeneous.
    answer := rowsByPython(X, lengthLimit, rowLimit, opts.RelativeError, opts.Verbose,
        reason -> if not isExact or isHomogeneous M then error("svdcomplex: " | reason));
    if answer === null then return resolutionByMacaulay2(X, opts, "the degrees of the ring do not grade the module");
    (C, status, evidence) := answer;
    if rowLimit =!= infinity then C = markAsRows(C, M, lengthLimit, rowLimit)
    else if isExact then C = adopt(M, C, lengthLimit);
    C.cache#originKey = hashTable {"input" => X, "maps" => mapsOfResolution C, "is exact" => isExact};
    noteAnswer(status, evidence);
    C)

for T in {Ideal, Module, Ring} do svdResolution T := opts -> X -> resolutionOf(idealOrModule X, opts)

-- A map of free modules is its own lift, so it is taken for a presentation.
svdResolution Matrix := opts -> f -> (
    if isFreeModule source f and isFreeModule target f then return svdResolution(cokernel f, opts);
    if instance(numbersOf ring f, InexactField)
    then error "svdResolution lifts only a map with exact coefficients; for the resolution of its cokernel, give that";
    extend(svdResolution(target f, opts), svdResolution(source f, opts), matrix f))

svdResolution Complex := opts -> C -> resolutionByMacaulay2(C, opts, "only it resolves a complex")

-- Methods of Complexes that must allow for our results ------------------------------------------------

-- Puts `wrapper(usual)` in the place of a method of Complexes. Loading this package again does not wrap it twice.
wrapMethod = (f, T, wrapper) -> (
    if not session#?(f, T) then session#(f, T) = lookup(f, T);
    installMethod(f, T, wrapper session#(f, T)))

wrapMethod(augmentationMap, Complex, usual -> C -> (
    if isInexactResolution C then error "svdResolution gives an augmentation only for a module with exact coefficients";
    usual C))

-- A resolution in floating point is minimal, and Macaulay2 could not make it so.
wrapMethod(betti, Complex, usual -> opts -> C ->
    (usual if opts.Minimize === true and isInexactResolution C then opts ++ {Minimize => false} else opts) C)

-- A class in Ext is written in the bases of the resolution that its module has cached. A map from another
-- resolution is moved there, if either of the two is ours.
wrapMethod(yonedaMap', ComplexMap, usual -> opts -> f -> (
    F := source f;
    G := target f;
    d := -degree f;
    if not (F.cache.?Module and G.cache.?Module) then return (usual opts) f;
    -- Equal modules share their Ext, but not their resolutions.
    E := Ext^d(F.cache.Module, G.cache.Module, opts);
    M := if E.cache.?Ext then E.cache.Ext#1 else F.cache.Module;
    if d < 0 or originOf F === null and all({M, F.cache.Module}, N -> rememberedComplex N === null)
    then return (usual opts) f;
    cached := freeResolution(M, LengthLimit => d);
    if all(1 .. d, i -> cached.dd_i === F.dd_i) then return (usual opts) f;
    cocycle := f_d * (extend(F, cached, id_(F_0)))_d;
    (usual opts) map(G, cached, hashTable {d => cocycle}, Degree => -d)))
