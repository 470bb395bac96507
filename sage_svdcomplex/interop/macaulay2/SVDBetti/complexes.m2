-- The functions of a complex of vector spaces.

complexTypes = prepend(List, resolutionTypes)

rankOptions = {Strategy => "projection", AbsoluteError => null, RelativeError => null,
    GapThreshold => null, Threshold => null, Precision => null, Verbose => true}

callOnMaps = (name, lowest, maps, arguments) ->
    callPython(name, ring maps#0, prepend("maps" => describeMaps(lowest, maps), arguments))

callOnComplex = (name, C, arguments) -> callOnMaps splice(name, mapsOf C, arguments)

-- `second` is another approximation of the complex, or null.
rankArguments = (opts, second) -> (
    if opts.GapThreshold =!= null and opts.Threshold =!= null
    then error "Threshold is another name for GapThreshold; expected only one of them";
    {"method" => toLower toString opts.Strategy, "atol" => opts.AbsoluteError, "rtol" => opts.RelativeError,
        "threshold" => if opts.Threshold === null then opts.GapThreshold else opts.Threshold,
        "precision" => opts.Precision, "progress" => opts.Verbose,
        "second" => if second =!= null then describeMaps mapsOf second})

noteRanks = (kk, r) -> noteAnswer(r#"status", withField(kk, "Status: " | r#"status"))

homologyOf = (opts, C, second) -> (
    (lowest, maps) := mapsOf C;
    r := callOnMaps("homology", lowest, maps, rankArguments(opts, second));
    noteRanks(ring maps#0, r);
    r#"homology")

decompositionOf = (opts, C, second) -> (
    (lowest, maps) := mapsOf C;
    r := callOnMaps("decomposition", lowest, maps, rankArguments(opts, second));
    noteRanks(ring maps#0, r);
    if not r#?"U" then return r;  -- a finite field has ranks, but no singular values
    kk := ring r#"normal form";
    rounded := if instance(C, Complex) and ring C === kk then C
        else complex(apply(maps, f -> substitute(f, kk)), Base => lowest);
    merge(r, hashTable {"map" => map(rounded, r#"normal form", r#"U")}, last))

svdHomology = method(TypicalValue => HashTable, Options => rankOptions)
svdComplex = method(TypicalValue => HashTable, Options => rankOptions)
svdPseudoinverse = method(TypicalValue => Complex, Options => rankOptions)
svdLaplacians = method(TypicalValue => HashTable)
svdProjection = method(TypicalValue => Complex, Options => {Verbose => true})
svdNearest = method(TypicalValue => Complex, Options => {Verbose => true})

for T in complexTypes do (
    svdHomology T := opts -> C -> homologyOf(opts, C, null);
    svdHomology(T, T) := opts -> (C, D) -> homologyOf(opts, C, D);
    svdComplex T := opts -> C -> decompositionOf(opts, C, null);
    svdComplex(T, T) := opts -> (C, D) -> decompositionOf(opts, C, D);
    svdPseudoinverse T := opts -> C -> callOnComplex("pseudoinverse", C, rankArguments(opts, null));
    svdLaplacians T := C -> callOnComplex("laplacians", C, {});
    for H in {List, HashTable} do (
        svdProjection(T, H) := opts -> (B, h) ->
            callOnComplex("projection", B, {"homology" => h, "progress" => opts.Verbose});
        svdNearest(T, H) := opts -> (B, h) ->
            callOnComplex("nearest", B, {"homology" => h, "progress" => opts.Verbose})))
