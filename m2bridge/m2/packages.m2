-- Macaulay2's usual packages take two thirds of its start-up time, and most programs need one or none.
-- So the process starts without them, and they are loaded for the code that needs them.

usualPackages = Core#(if Core#?"preloaded packages" then "preloaded packages" else "pre-installed packages")
allLoaded = false

loadUsualPackages = () -> if not allLoaded then (scan(usualPackages, needsPackage); allLoaded = true)

-- A name in Macaulay2 code. It may have letters from beyond ASCII.
wordPattern = "[[:alpha:]\\x80-\\xff][[:alnum:]'\\x80-\\xff]*"

-- The names in a package's export lists, read from its source without running it.
exportsOf = memoize(name -> (
    files := select(apply(path, folder -> folder | name | ".m2"), fileExists);
    lists := if #files == 0 then {} else select("\\bexport *\\{[^}]*\\}", get last files);
    set flatten apply(lists, text -> select("[[:alnum:]']+", text))))

-- Code that touches the world, or can tell that a package is missing without failing.
unrepeatable = set {"try", "trap", "hooks", "isPackageLoaded", "loadedPackages", "class", "instance",
    "value", "load", "needs", "input", "needsPackage", "loadPackage", "run", "get",
    "read", "openOut", "openOutAppend", "close", "isGlobalSymbol", "lookup", "methods", "capture",
    "copyFile", "moveFile", "removeFile", "makeDirectory", "mkdir"}

-- These change what Core's own functions return, such as the polynomial that defines GF(q).
quietPackages = {"ConwayPolynomials", "LLLBases"}

-- Core declares these, and leaves the work to packages.
isStub = word -> Core.Dictionary#?word and (
    f := value Core.Dictionary#word;
    member(word, {"Ext", "Tor", "HH", "res", "resolution", "quotient", "saturate", "annihilator"}) or
        instance(f, MethodFunction) and #methods f == 0)

-- Loads the packages that export a name in the code, and says whether a trial run may follow.
-- If that fails, the code is run again with all of them.
loadPackagesFor = source -> (
    if allLoaded then return false;
    -- After a quote, two hyphens may be part of a string.
    text := demark("\n", apply(lines source, line -> if match("\"|///", line) then line else replace("--.*", "", line)));
    words := unique select(wordPattern, text);
    if match("<<|\\?\\?", text) or any(words, word -> unrepeatable#?word or isStub word) then return false;
    foreign := set select(words, word -> #word > 2 and not Core.Dictionary#?word);
    -- A colon may only repeat a value, as in {3:1}. It may also be a quotient of ideals.
    wanted := if match(":[^=]", text) then append(quietPackages, "Saturation") else quietPackages;
    for name in usualPackages do
        if member(name, wanted) or #((exportsOf name) * foreign) > 0 then needsPackage name;
    true)
