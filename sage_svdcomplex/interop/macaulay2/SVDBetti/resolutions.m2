-- The minimal resolution of a graded module, with its maps.

svdResolution = method(Options => {LengthLimit => null, RelativeError => null, Verbose => true})

-- So that `augmentationMap` and `svdBetti` know what C resolves. Zero generators were not counted.
noteModule = (C, M, kept) -> if instance(C, Complex) and isHomogeneous M then (
    counted := if M.?generators then positions(entries transpose gens M, column -> any(column, f -> f != 0))
        else toList(0 ..< numgens M);
    onto := map(M, C_0, (id_(cover M))_(counted_kept));
    C.cache.Module = M;
    C.cache.augmentationMap = map(complex M, C, hashTable {0 => onto}))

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
