-- Programs that end in a resolution, or in a call that shows one. `with_last_call_postponed` in text.py puts
-- the two exported functions into them.

-- What `res X` or `minimalBetti X` gives at the end of a program: X and the options of the call, not yet made.
Postponed = new SelfInitializingType of BasicList
m2bridgePostponed = arguments -> (
    listed := toList sequence arguments;
    (given, rest) := (select(listed, x -> instance(x, Option)), select(listed, x -> not instance(x, Option)));
    inner := if #rest == 1 and instance(rest#0, Postponed) then rest#0 else {unsequence toSequence rest, {}};
    Postponed {inner#0, inner#1 | apply(given, option -> {toString option#0, option#1})})

-- A function such as `betti` or `print`, made to let a resolution through. It treats all else as before:
-- `betti I` is the table of the generators, and that of a shifted complex is in other columns.
m2bridgePassing = f -> arguments -> (
    X := if instance(arguments, Sequence) and #arguments > 0 then first arguments else arguments;
    if instance(X, Postponed) or isComplex X and min X == 0 then m2bridgePostponed arguments else f arguments)

File << Postponed := (file, call) -> call
Postponed << Thing := (call, text) -> call

-- The resolution of M, times a free module F, is that of M ** F.
Postponed ** Module := (call, F) -> (
    X := call#0;
    M := if isComplex X then resolvedBy X else if instance(X, Matrix) then cokernel X
        else if instance(X, Ideal) then comodule X else X;
    if not instance(M, Module) or not isFreeModule F or ring F =!= ring M
    then refuse "expected the resolution of a module to be twisted by a free module over its ring";
    Postponed {M ** F, call#1 | ownLimitsOf X})
Module ** Postponed := (F, call) -> call ** F

resolvedBy = C -> (
    start := min C;
    if not (C.?cache and C.cache.?Module) and not C.?Resolution
    then for i from start + 1 to max C - 1 do if not isSubset(kernel C.dd_i, image C.dd_(i + 1))
    then refuse concatenate("this complex is no resolution: it has homology at position ", toString i,
        "; for the table of the module that its first map presents, end with that map");
    if C.?cache and C.cache.?Module then C.cache.Module else cokernel C.dd_(start + 1))

-- Where resolutions need not end, one that was computed says how far to go.
ownLimitsOf = X -> if isComplex X and (not isCommutative ring X or
    instance(first flattenRing(ring X, CoefficientRing => fieldUnder ring X), QuotientRing))
    then {{"LengthLimit", length X}} else {}

-- The limits that the end of a program puts on its table.
limitsOf = X -> hashTable for option in (if instance(X, Postponed) then ownLimitsOf X#0 | X#1 else ownLimitsOf X) list (
    (name, limit) := toSequence option;
    if name == "Weights" then refuse "expected no Weights in the last call; give the ring those degrees";
    if instance(limit, List) and #limit == 1 then limit = limit#0;
    if member(name, {"LengthLimit", "DegreeLimit"}) and instance(limit, ZZ) then (name, limit) else continue)
