-- The module that a complex resolves. The packages M2Bridge and SVDBetti are installed apart, and each has a copy
-- of this file. Each defines `refuse`, which raises an error about the input.

-- The older type ChainComplex is Core's in Macaulay2 1.21, and later that of a package which may not be loaded yet.
isComplex = X -> any(ancestors class X, T -> member(toString T, {"Complex", "ChainComplex"}))

-- The value under the symbol with this name, or null. Versions differ in which package owns the symbol.
valueUnder = (table, name) -> (
    found := select(1, keys table, key -> instance(key, Symbol) and toString key == name);
    if #found > 0 then table#(found#0))

-- What a ChainComplex from `res` was asked to resolve. A limit on degrees, pairs or length can leave relations out
-- of its first map, so the module is taken from the engine's record of the call. Null for any other complex, and
-- if a map has been assigned to since.
askedOfEngine = C -> (
    computation := valueUnder(C, "Resolution");
    if computation === null then return null;
    untouched := new class C from computation;
    if any(keys C.dd, i -> instance(i, ZZ) and C.dd#i =!= untouched.dd_i) then return null;
    if not computation#?"RawComputation log"
    then refuse "this Macaulay2 does not tell what the resolution is of; give the ideal or the module itself";
    call := computation#"RawComputation log"#0;
    cokernel map(ring C, first call#1))

-- A resolution may have been cut off, so its last map need not be injective.
-- But its first rows may lack relations of the module; a saved file marks them.
resolvedBy = C -> (
    if C.?cache and C.cache#?"first rows" then refuse concatenate("this complex has only the first rows of a resolution (",
        C.cache#"first rows", "), which do not determine its module; give the ideal or the module itself");
    if C.?cache and C.cache.?Module then return C.cache.Module;
    asked := askedOfEngine C;
    if asked =!= null then return asked;
    if min C != 0 then refuse("expected a resolution to begin at position 0, not " | toString min C);
    if not all(0 .. max C, i -> isFreeModule C_i) then refuse "expected a resolution by free modules";
    if any(2 .. max C, i -> C.dd_(i - 1) * C.dd_i != 0) then refuse "this is no complex: its maps do not multiply to zero";
    for i from 1 to max C - 1 do if not isSubset(kernel C.dd_i, image C.dd_(i + 1))
    then refuse concatenate("this complex is no resolution: it has homology at position ", toString i,
        "; for the table of the module that its first map presents, give that map");
    cokernel C.dd_1)
