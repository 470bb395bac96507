-- Running the user's code.

-- The process starts without the usual packages, which take two thirds of the start-up time
-- and which only the user's code needs.
usualPackagesLoaded = false
loadUsualPackages = () -> if not usualPackagesLoaded then (
    key := if Core#?"preloaded packages" then "preloaded packages" else "pre-installed packages";
    scan(Core#key, needsPackage);
    usualPackagesLoaded = true)

handlers#"evaluate" = source -> (
    loadUsualPackages();
    result := value source;
    if instance(result, Net) and not instance(result, String) then toString net result
    else toString result)

theirSymbols = () -> values User#"private dictionary"

-- Once this request is over, put back whatever a program is likely to change.
isolate = () -> (
    settings := {symbol path, symbol dictionaryPath, symbol gbTrace, symbol debugLevel,
        symbol printWidth, symbol defaultPrecision, symbol errorDepth};
    before := hashTable apply(theirSymbols() | settings, s -> (s, value s));
    loaded := internal "filesLoaded";
    loadedBefore := if loaded =!= null then set keys loaded;
    undoList = append(undoList, () -> (
        for s in theirSymbols() | settings do (
            old := if before#?s then before#s else s;
            if value s =!= old then try s <- old);
        -- `needs` must read a file again, now that its definitions are gone.
        if loaded =!= null
        then for file in keys loaded do if not loadedBefore#?file then remove(loaded, file))))

-- The last value of a program, or of the variable `name` after it.
lastValueOf = (source, directory, name) -> (
    loadUsualPackages();
    isolate();
    path = prepend(directory, path);
    setRandomSeed 1;
    result := value source;
    if name === null then return result;
    if not isGlobalSymbol name or instance(value getGlobalSymbol name, Symbol)
    then refuse("the code defines no variable " | name);
    value getGlobalSymbol name)
