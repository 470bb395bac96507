-- Our resolution of a module, kept where Macaulay2's `res`, Ext and Tor find it.
--
-- A class in Ext is written in the bases of a resolution. So once a module has a resolution, every longer
-- one must begin with the same maps, whichever program computes it.

isDefinedBy = (packageName, key) -> (
    found := lookup key;
    place := if found =!= null then locate found;
    place =!= null and match("/" | packageName | "(/[^/]*)?\\.m2$", place#0))

-- This is asked once, since the package may be loaded again while svdTakeOver has replaced the method.
if not session#?"knows hooks" then session#"knows hooks" =
    match("^1\\.26\\.", version#"VERSION") and isDefinedBy("Complexes", (freeResolution, Module))

-- Whether this Macaulay2 caches resolutions, and runs hooks for them, in the way that this file supposes.
knowsHooks = session#"knows hooks"

symbolOfComplexes = name -> if knowsHooks then Complexes#"private dictionary"#name
nonminimalKey = symbolOfComplexes "Nonminimal"
computationKey = symbolOfComplexes "ResolutionObject"
resolutionKey = if knowsHooks then getGlobalSymbol "Resolution"

-- Under this key a module has a "complex", and the "length" to which that is known, which may be infinity.
rememberedKey = "SVDBetti resolution"

mapsOfResolution = C -> for i from 1 to max {0, max C} list C.dd_i

-- The Complex or ChainComplex, as T says, on the free module F with these maps. Given a list, `complex` would copy them.
complexOn = (T, F, maps) -> (
    while #maps > 0 and numcols last maps == 0 do maps = drop(maps, -1);
    if T =!= Complex then (if #maps > 0 then (value "chainComplex") maps else (value "res") F)
    else if #maps > 0 then complex hashTable apply(#maps, i -> (i + 1, maps#i))
    else complex F)

-- The resolution that begins with the maps of `short` and goes on as `long` does. Both start from the
-- generators of one module and are minimal from there on, so the comparison maps are isomorphisms.
continuation = (short, long, lengthLimit) -> (
    maps := mapsOfResolution short;
    if #maps == 0 or maps === take(mapsOfResolution long, #maps) then return long;
    if all(1 .. #maps, i -> numgens short_i == numgens long_i) then (
        comparison := id_(short_0);
        for i from 1 to #maps do comparison = (comparison * long.dd_i) // short.dd_i;
        maps = append(maps, comparison * long.dd_(#maps + 1)) | drop(mapsOfResolution long, #maps + 1))
    else while #maps < lengthLimit and numcols last maps > 0 do maps = append(maps, syz last maps);
    complexOn(Complex, short_0, maps))

-- Gives C the fields that `res` gives to its resolution of M.
markAsResolution = (C, M, lengthLimit) -> (
    C.cache.Module = M;
    if knowsHooks then (
        C.cache#nonminimalKey = false;
        C.cache.LengthLimit = if max C < lengthLimit then infinity else lengthLimit;
        C.cache.DegreeLimit = infinity);
    C)

remember = (M, C, lengthLimit) -> (
    isWhole := max C < lengthLimit;
    M.cache#rememberedKey = hashTable {"complex" => C, "length" => if isWhole then infinity else lengthLimit};
    M.cache#resolutionKey = markAsResolution(C, M, lengthLimit))

rememberedComplex = M -> if M.cache#?rememberedKey then M.cache#rememberedKey#"complex"

isRememberedTo = (M, lengthLimit) -> M.cache#?rememberedKey and M.cache#rememberedKey#"length" >= lengthLimit

-- Macaulay2 runs this hook when its cache has no resolution of M that is long enough. It acts only on a module
-- that we have resolved, and leaves any further maps to Macaulay2's engine.
continueRemembered = (opts, M) -> if M.cache#?rememberedKey then (
    -- The caller has left an empty record of a computation, on which its next call would fail.
    remove(M.cache, computationKey);
    if not isRememberedTo(M, opts.LengthLimit) then (
        f := presentation M;
        twin := cokernel map(target f, source f, f);
        long := freeResolution(twin, LengthLimit => opts.LengthLimit, Strategy => Engine);
        remember(M, continuation(rememberedComplex M, long, opts.LengthLimit), opts.LengthLimit));
    naiveTruncation(rememberedComplex M, 0, opts.LengthLimit))

if knowsHooks then addHook((freeResolution, Module), continueRemembered, Strategy => "SVDBetti")
