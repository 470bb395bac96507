-- Programs that end in a resolution, or in a call that shows one. `with_last_call_postponed` in programs.py puts
-- the two exported functions into them.

-- The options that `res`, `minimalBetti` or `betti` has in some version. Those that only limit or steer the work
-- leave the module what it is, so we do not need them.
optionsOfCalls = set {"LengthLimit", "DegreeLimit", "Weights", "Minimize", "Strategy", "SortStrategy", "FastNonminimal",
    "ParallelizeByDegree", "HardDegreeLimit", "SyzygyLimit", "PairLimit", "StopBeforeComputation"}

-- The name and the value of an option. The call is not made, so its mistakes must be found here.
checkedOption = option -> (
    (name, given) := (toString option#0, option#1);
    if not optionsOfCalls#?name then refuse("the last call has the option " | name | ", which no resolution or table takes");
    isLimit := instance(given, ZZ) or given === null or given === infinity or
        name != "LengthLimit" and instance(given, List) and all(given, d -> instance(d, ZZ));
    if match("Limit$", name) and not isLimit
    then refuse concatenate("expected an integer for ", name, " in the last call, not ", toString given);
    {name, given})

-- What `res X` or `minimalBetti X` gives at the end of a program: X and the options of the call, not yet made.
Postponed = new SelfInitializingType of BasicList
m2bridgePostponed = arguments -> (
    listed := toList sequence arguments;
    (given, rest) := (select(listed, x -> instance(x, Option)), select(listed, x -> not instance(x, Option)));
    inner := if #rest == 1 and instance(rest#0, Postponed) then rest#0 else {unsequence toSequence rest, {}};
    if instance(inner#0, Symbol) then refuse("the last call is of " | toString inner#0 | ", which the code never defines");
    Postponed {inner#0, inner#1 | checkedOption \ given})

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

-- Where resolutions need not end, one that was computed says how far to go.
ownLimitsOf = X -> if isComplex X and (not isCommutative ring X or
    instance(first flattenRing(ring X, CoefficientRing => fieldUnder ring X), QuotientRing))
    then {{"LengthLimit", length X}} else {}

-- The limits that the end of a program puts on its table.
limitsOf = X -> hashTable for option in (if instance(X, Postponed) then ownLimitsOf X#0 | X#1 else ownLimitsOf X) list (
    (name, limit) := toSequence option;
    if name == "Weights" and limit =!= null then refuse "expected no Weights in the last call; give the ring those degrees";
    if instance(limit, List) and #limit == 1 then limit = limit#0;
    if member(name, {"LengthLimit", "DegreeLimit"}) and instance(limit, ZZ) then (name, limit) else continue)
