-- The minimal resolution of a graded module, with its maps.

svdResolution = method(Options => {LengthLimit => null, RelativeError => null, Verbose => true})

-- So that `augmentationMap` and `svdBetti` know what C resolves. Zero generators were not counted.
noteModule = (C, M, kept) -> if instance(C, Complex) and isHomogeneous M then (
    counted := if M.?generators then positions(entries transpose gens M, column -> any(column, f -> f != 0))
        else toList(0 ..< numgens M);
    C.cache.Module = M;
    -- A map into M costs a Groebner basis, so it is left for later if it is the one that Macaulay2 would take.
    if #kept < numgens M then C.cache.augmentationMap =
        map(complex M, C, hashTable {0 => map(M, C_0, (id_(cover M))_(counted_kept))}))

for T in moduleTypes do svdResolution T := opts -> X -> (
    X = idealOrModule X;
    (description, kept, status, evidence) := callPython("resolution", null, {"program" => programOf X,
        "length_limit" => limit opts.LengthLimit, "rtol" => opts.RelativeError, "progress" => opts.Verbose});
    R := ring X;
    if #description#1 != degreeLength R then error(
        "svdcomplex: the multidegrees of this ring do not grade the module; give the ring a single grading");
    if status == "numerical" and not instance(numbersOf R, InexactField)
    then error "svdcomplex: with a RelativeError the maps are in floating point; expected a ring over RR or CC";
    C := resolutionFrom prepend(R, description);
    if status == "proved" then noteModule(C, if instance(X, Ideal) then comodule X else X, kept);
    noteStatus status;
    session#"last evidence" = stack lines evidence;
    C)
