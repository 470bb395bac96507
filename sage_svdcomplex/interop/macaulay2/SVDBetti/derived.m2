-- Sheaf cohomology, Ext and Tor, as hash tables of the nonzero dimensions.

-- The types of sheaves and varieties have moved between packages, so they are known by their names.
isOfType = (X, name) -> any(ancestors class X, T -> toString T == name)

-- The module whose sheaf X is; or X itself, if it is no sheaf or variety.
sectionsOf = X -> (
    isSheaf := isOfType(X, "CoherentSheaf") or isOfType(X, "SheafOfRings");
    if any(if isSheaf then values X else {X}, Y -> isOfType(Y, "AffineVariety"))
    then error "expected a projective variety, not an affine one";
    if isOfType(X, "CoherentSheaf") then module X
    else if isSheaf then module X^1
    else if isOfType(X, "ProjectiveVariety") then (ring X)^1
    else if any(moduleTypes, T -> instance(X, T)) then idealOrModule X
    else error("expected a sheaf, a projective variety, an ideal or a module, not something of type " | toString class X))

-- A module over a quotient S/I, as a module over S. That changes no cohomology.
pushedForward = X -> (
    R := ring X;
    if not instance(R, QuotientRing) or isField R or not isCommutative R then return X;
    I := presentation R;
    f := lift(presentation if instance(X, Ideal) then comodule X else X, ring I);
    cokernel(f | id_(target f) ** I))

callDerived = (name, programs, lo, hi, opts, more) -> (
    (found, status, evidence) := callPython(name, null, programs | {"first" => lo, "last" => hi,
        "ranks" => opts.RankMethod, "progress" => opts.Verbose} | more);
    noteAnswer(status, evidence);
    found)

svdCohomology = method(TypicalValue => HashTable, Options => {Local => false, RankMethod => "auto", Verbose => true})

svdCohomology(Thing, ZZ, ZZ) := opts -> (X, lo, hi) -> (
    forgetLastAnswer();
    M := sectionsOf X;
    if opts.Local === true and not any(moduleTypes, T -> instance(X, T))
    then error "local cohomology depends on more than the sheaf; expected a module or an ideal";
    callDerived("cohomology", {"program" => presentationOrProgram pushedForward M}, lo, hi, opts, {"local" => opts.Local}))

-- The function for Ext or Tor. A quotient ring would be read as S/I, though its own Ext may be meant.
ofTwoModules = name -> opts -> (M, N, lo, hi) -> (
    forgetLastAnswer();
    pair := apply({M, N}, X -> if any(moduleTypes, T -> instance(X, T)) then X
        else error("expected ideals or modules, not something of type " | toString class X));
    if any(pair, X -> instance(X, QuotientRing))
    then error "expected modules over a polynomial ring, not a quotient ring; for S/I as a module over S, give I";
    pair = idealOrModule \ pair;
    if ring pair#0 =!= ring pair#1 then error "expected two modules over the same ring";
    programs := {"program" => presentationOrProgram pair#0,
        "second" => if M =!= N then presentationOrProgram pair#1};
    callDerived(name, programs, lo, hi, opts, {"length_limit" => limit opts.LengthLimit}))

svdExt = method(TypicalValue => HashTable, Options => {LengthLimit => null, RankMethod => "auto", Verbose => true})
svdExt(Thing, Thing, ZZ, ZZ) := ofTwoModules "ext"

svdTor = method(TypicalValue => HashTable, Options => options svdExt)
svdTor(Thing, Thing, ZZ, ZZ) := ofTwoModules "tor"
