-- What is wrong with F as the minimal resolution of X through a length, as a list of words. F lies over a copy of
-- the ring of X, and its first module is free on the generators with the numbers `kept`.
(X, F, kept, lengthLimit) -> (
    S := ring X;
    M := if instance(X, Ideal) then comodule X else X;
    free := i -> S^(-degrees F_i);
    phi := map(S, ring F, gens S);
    d := for i to 2 + length F list map(free(i - 1), free i, if F.dd_i == 0 then 0 else phi F.dd_i);
    last' := if lengthLimit === null then 1 + length F else lengthLimit;
    pruned := minimalPresentation M;
    expected := if pruned == 0 then null else res pruned;
    onto := map(M, free 0, (id_(cover M))_kept);
    failed := {
        "degrees" => any(0 .. max(last', 1 + length F), i -> sort degrees F_i !=
            if expected === null or i > last' then {} else sort degrees expected_i),
        "homogeneous" => not all(d, isHomogeneous) or not isHomogeneous onto,
        "minimal" => any(d, f -> substitute(f, apply(gens S, x -> x => 0)) != 0),
        "complex" => any(1 ..< #d - 1, i -> d#i * d#(i + 1) != 0),
        "exact" => any(1 ..< min(last', #d - 1), i -> not isSubset(kernel d#i, image d#(i + 1))),
        "module" => cokernel onto != 0 or last' > 0 and kernel onto != image d#1};
    first \ select(failed, last))
