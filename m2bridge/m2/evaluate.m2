-- Running the user's code.

handlers#"evaluate" = source -> (
    loadUsualPackages();
    result := value source;
    if instance(result, Net) and not instance(result, String) then toString net result
    else toString result)

theirSymbols = () -> values User#"private dictionary"

-- `needs` must read a program's files again once their definitions are gone.
filesRead = if internal "filesLoaded" === null then new MutableHashTable else internal "filesLoaded"
loadedBefore = set {}
forgetLoadedFiles = () -> for file in keys filesRead do if not loadedBefore#?file then remove(filesRead, file)

-- Once this request is over, put back whatever a program is likely to change.
isolate = () -> (
    settings := {symbol path, symbol dictionaryPath, symbol gbTrace, symbol debugLevel,
        symbol printWidth, symbol defaultPrecision, symbol errorDepth};
    before := hashTable apply(theirSymbols() | settings, s -> (s, value s));
    loadedBefore = set keys filesRead;
    undoList = append(undoList, () -> (
        for s in theirSymbols() | settings do (
            old := if before#?s then before#s else s;
            if value s =!= old then try s <- old);
        forgetLoadedFiles())))

-- Until this request is over, small minors are expanded by cofactors. The default divides polynomials, which
-- gives the same minors and takes up to ten times as long.
preferCofactors = () -> (
    usual := lookup(minors, ZZ, Matrix);
    undoList = append(undoList, () -> minors(ZZ, Matrix) := usual);
    minors(ZZ, Matrix) := opts -> (k, f) -> (
        R := ring f;
        suits := opts.Strategy === null and k <= 4 and instance(R, PolynomialRing) and isCommutative R and
            precision R === infinity;
        (usual if suits then opts ++ {Strategy => Cofactor} else opts)(k, f));)

-- `input` would go on past an error in its file. In this dictionary it is `load`, which stops.
strictNames = new Dictionary
getGlobalSymbol(strictNames, "input") <- (file -> load file)
protect strictNames

settingsAtStart = null

-- `restart` or `clearAll` in a program; `up_to_last_value` in programs.py has turned them into calls of this.
m2bridgeForget = isRestart -> (
    for s in theirSymbols() do if value s =!= s then try s <- s;
    forgetLoadedFiles();
    if isRestart then (
        (dictionaryPath, path, defaultPrecision) = settingsAtStart;
        setRandomSeed 1);)

-- The last value of a program, which begins with the user's variables as they are and leaves them so.
runInIsolation = (source, directory) -> (
    isolate();
    preferCofactors();
    path = prepend(directory, path);
    dictionaryPath = insert(1, strictNames, dictionaryPath);
    settingsAtStart = (dictionaryPath, path, defaultPrecision);
    setRandomSeed 1;
    value source)

lastValueOfProgram = (source, directory) -> (
    if loadPackagesFor source then (
        outcome := try {runInIsolation(source, directory)};
        if outcome =!= null then return outcome#0;
        undoAll());
    loadUsualPackages();
    runInIsolation(source, directory))

-- The last value of a program, or of the variable `name` after it. Any error in the program is raised.
lastValueOf = (source, directory, name) -> (
    if name === null then return lastValueOfProgram(source, directory);
    missing := "the code defines no variable " | name;
    if select(wordPattern, name) != {name} then refuse missing;
    before := if isGlobalSymbol name then value getGlobalSymbol name;
    -- The name is looked up inside the program, where one that was assigned by := hides the global one.
    found := lastValueOfProgram(concatenate(source, ";\nsymbol ", name), directory);
    hasEndedEarly := not instance(found, Symbol) or toString found != name;
    X := value if hasEndedEarly then getSymbol name else found;
    isLeftOver := X === before and not member(name, select(wordPattern, source));
    if instance(X, Symbol) or X === null or isLeftOver then refuse missing;
    X)
