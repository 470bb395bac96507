-- The minimal resolution of a graded module, with its maps.

svdResolution = method(Options => {LengthLimit => null, RelativeError => null, Verbose => true})

-- Complexes takes a complex that has `cache.Module` for its own resolution of that module, basis and all. So ours
-- keep what they resolve under a key of their own: the "input", the numbers of the generators that were "kept",
-- and the "maps", since those of a ChainComplex can be assigned to.
originKey = "SVDBetti origin"

mapsOfResolution = C -> for i from 1 to max {0, max C} list C.dd_i

-- That record, if svdResolution made C and it is still the same; otherwise null.
originOf = C -> if C.?cache and C.cache#?originKey and C.cache#originKey#"maps" === mapsOfResolution C then C.cache#originKey

-- The map from C_0 onto the module.
augmentationOf = C -> (
    (X, kept) := ((originOf C)#"input", (originOf C)#"kept");
    M := if instance(X, Ideal) then comodule X else X;
    if not (originOf C)#"is exact" or not isHomogeneous M
    then error "svdResolution gives an augmentation only for a module with exact coefficients for which isHomogeneous holds";
    map(M, C_0, (id_(cover M))_kept))

-- Puts `wrapper(usual)` in the place of a method of Complexes. Loading this package again does not wrap it twice.
wrapMethod = (f, T, wrapper) -> (
    if not session#?(f, T) then session#(f, T) = lookup(f, T);
    installMethod(f, T, wrapper session#(f, T)))

-- A map into the module costs a Groebner basis, so it is made only when it is asked for.
wrapMethod(augmentationMap, Complex, usual -> C -> if originOf C === null then usual C else (
    onto := augmentationOf C;
    map(complex target onto, C, hashTable {0 => onto})))

-- An element of Ext is written in the basis of Macaulay2's own resolution, so a map from or to ours is moved there.
wrapMethod(yonedaMap', ComplexMap, usual -> opts -> f -> (
    (F, G, d) := (source f, target f, -degree f);
    if originOf F === null and originOf G === null then return (usual opts) f;
    cocycle := f_d;
    if originOf F =!= null then (
        onto := augmentationOf F;
        theirs := freeResolution(target onto, LengthLimit => d);
        cocycle = cocycle * (extend(F, theirs, (augmentationMap theirs)_0 // onto))_d;
        F = theirs);
    if originOf G =!= null then (
        ours := augmentationOf G;
        G = freeResolution(target ours, LengthLimit => 1);
        cocycle = (ours // (augmentationMap G)_0) * cocycle);
    (usual opts) map(G, F, hashTable {d => cocycle}, Degree => -d)))

for T in moduleTypes do svdResolution T := opts -> X -> (
    X = idealOrModule X;
    if not isFreeModule degreeGroup ring X then error("svdResolution keeps no degrees in the torsion of a DegreeGroup; " |
        "define the ring with only the degrees that lie in ZZ, or ask svdBetti for the table");
    (description, kept, status, evidence) := callPython("resolution", null, {"program" => programOf X,
        "length_limit" => limit opts.LengthLimit, "rtol" => opts.RelativeError, "progress" => opts.Verbose});
    R := ring X;
    if #description#1 != degreeLength R then error(
        "svdcomplex: the multidegrees of this ring do not grade the module; give the ring a single grading");
    if status == "numerical" and not instance(numbersOf R, InexactField)
    then error "svdcomplex: with a RelativeError the maps are in floating point; expected a ring over RR or CC";
    C := resolutionFrom prepend(R, description);
    C.cache#originKey = hashTable {"input" => X, "kept" => kept, "maps" => mapsOfResolution C, "is exact" => status != "numerical"};
    if precision R > 53 and status == "numerical"
    then evidence = demark("\n", insert(-2, "The maps have 53 bits, though the ring has more", lines evidence));
    noteAnswer(status, withField(R, evidence));
    C)
