-- Finding the grading in which a presentation is homogeneous.

heftOf = multidegrees -> (
    found := if #multidegrees#0 > 0 then heft QQ(monoid [Variables => #multidegrees, Degrees => multidegrees]);
    nought := position(multidegrees, d -> all(d, c -> c == 0));
    if nought =!= null then refuse concatenate("variable ", toString(nought + 1), " of this ring has degree 0; ",
        "if it is a parameter, make it a coefficient, as in (frac(QQ[c]))[x,y]");
    if found === null then refuse(
        "a product of the variables of this ring has degree 0; expected degrees that are all positive for some heft vector");
    found)

withRowDegrees = (f, rowDegrees) -> (
    F := (ring f)^(-rowDegrees);
    if numcols f == 0 or numrows f == 0 then map(F, (ring f)^0, 0) else compress map(F, , f))

-- Degrees for the rows that fit the lead terms of all entries. Each set of rows that the columns
-- connect keeps the given degree of its first row; with no degrees given, its lowest has degree 0.
fittingRowDegrees = (f, given) -> (
    R := ring f;
    columns := apply(entries transpose f, column -> apply(occupied column, i -> (i, degree leadMonomial column#i)));
    found := new MutableHashTable;
    for start to numrows f - 1 do if not found#?start then (
        found#start = if given === null then degree 1_R else given#start;
        connected := {start};
        for k when k < #connected do for column in columns do (
            own := position(column, entry -> entry#0 == connected#k);
            if own =!= null then for entry in column do if not found#?(entry#0) then (
                found#(entry#0) = found#(connected#k) + column#own#1 - entry#1;
                connected = append(connected, entry#0)));
        lowest := last min apply(connected, i -> (sum(heft R, found#i, times), found#i));
        if given === null then for i in connected do found#i = found#i - lowest);
    apply(numrows f, i -> found#i))

homogeneousParts = f -> (
    (R, rowDegrees) := (ring f, degrees target f);
    columns := flatten for column in entries transpose f list (
        listed := flatten apply(#column, i -> apply(terms column#i, t -> (i, t)));
        apply(values partition((i, t) -> degree t + rowDegrees#i, listed),
            alike -> apply(#column, i -> balancedSum(R, last \ select(alike, term -> term#0 == i)))));
    map(target f, , transpose columns))

-- The homogeneous parts of the columns of f, if they lie in the span of its columns and the others; or null.
partsInSpan = (f, others, rowDegrees) -> (
    g := withRowDegrees(f, rowDegrees);
    if isHomogeneous g then return g;
    if instance(coefficientRing ring f, InexactField) then return null;
    (split, span) := (homogeneousParts g, withRowDegrees(f | others, rowDegrees));
    -- If a shift of the rows makes the span homogeneous, its basis is needed only up to the columns' degrees.
    shifted := withRowDegrees(span, fittingRowDegrees(span, rowDegrees));
    basisOf := if not isHomogeneous shifted then gb shifted else gb(shifted,
        DegreeLimit => last max apply(degrees source shifted, d -> (sum(heft ring f, d, times), d)));
    if map(target shifted, , split) % basisOf == 0 then split)

-- A presentation of what the columns of `spanning` span in the cokernel of f, modulo the ring's relations.
spannedBy = (spanning, f, relations) -> (
    P := ring f;
    R := if relations == 0 then P else P / ideal relations;
    kept := compress(spanning ** R);
    withRowDegrees(lift(modulo(kept, f ** R), P), degrees source kept))

-- A homogeneous presentation of the cokernel of f, or of its submodule if `spanning` is not null, and the
-- degrees that the rows of f have in it; or null. These are the first of the `choices` that grade the module,
-- and otherwise a shift of the degrees `anchors`, as in `fittingRowDegrees`.
homogeneousPresentation = (f, spanning, relations, choices, anchors) -> (
    modulus := relations ** target f;
    withRows := rowDegrees -> (
        g := partsInSpan(f, modulus, rowDegrees);
        h := if g =!= null and spanning =!= null then partsInSpan(spanning, f | modulus, rowDegrees);
        if h =!= null then (spannedBy(h, g, relations), rowDegrees)
        else if g =!= null and spanning === null then (g, rowDegrees));
    for rowDegrees in choices do if (found := withRows rowDegrees) =!= null then return found;
    shifted := fittingRowDegrees(if spanning === null then f else spanning | f, anchors);
    if not member(shifted, choices) then withRows shifted)

-- The presentation and the ring's relations, homogeneous and singly graded; and {heft vector, degrees of
-- the variables, degrees of the rows} if the multidegrees tell more than that. The first arguments are those
-- that `flattened` gives, and `rowDegrees` is null if the rows have none of their own.
graded = (f, relations, rowDegrees, heftVector, spanning, regrading) -> (
    P := ring f;
    if regrading =!= null and #regrading != numgens P then refuse concatenate(
        "expected ", toString numgens P, " degrees, one for each variable, not ", toString(#regrading));
    if regrading === null and not isFreeModule degreeGroup P then refuse(
        "the DegreeGroup of this ring has relations, which the multidegrees of a table cannot keep; " |
        "define the ring without it, with only the degrees that lie in ZZ");
    multidegrees := if regrading === null then degrees P else regrading;
    if regrading =!= null or heftVector === null then heftVector = heftOf multidegrees;
    total := d -> sum(heftVector, d, times);
    R := ringLike(P, coefficientRing P, apply(multidegrees, total), {1});

    -- Under new degrees the old ones of the rows count only if they still grade the module.
    inRing := (T, given) -> (
        moved := h -> if h =!= null then map(T^(numrows h), T^(numcols h), (map(T, P, vars T)) h);
        J := partsInSpan(moved twoSided relations, map(T^1, T^0, 0), {degree 1_T});
        isUsable := given =!= null and all(given, d -> #d == degreeLength T);
        choices := {if isUsable then given else toList(numrows f : degree 1_T)};
        (if J =!= null then homogeneousPresentation(moved f, moved spanning, J, choices, if regrading === null then given), J));

    (found, J) := inRing(if heftVector == {1} then R else ringLike(P, coefficientRing P, multidegrees, heftVector), rowDegrees);
    if heftVector != {1} then (
        totals := ds -> if ds =!= null then apply(ds, d -> {total d});
        -- A module that the multidegrees do not grade, or only with other degrees of its rows, may still be
        -- graded by their products with the heft vector.
        (coarse, coarseJ) := if regrading === null and (found === null or totals found#1 =!= totals rowDegrees)
            then inRing(R, totals rowDegrees) else (null, J);
        if found =!= null and (coarse === null or coarse#1 === totals found#1) then (
            coarsened := h -> moveMatrix(map(R, ring h, vars R), h, apply(degrees target h, total));
            return (coarsened found#0, coarsened J, {heftVector, multidegrees, degrees target found#0}));
        (found, J) = (coarse, coarseJ));
    if found =!= null then return (found#0, J, );

    named := {("the ring's relation", relations)} | if spanning === null
        then {(if numrows f == 1 then "generator" else "column", f)} else {("column", spanning | f)};
    refuseInhomogeneous(if J =!= null then "expected homogeneous generators and relations" else
        "expected the relations of this quotient ring to be homogeneous (if a ring of coefficients is a field, " |
        "say so with toField)", named, if regrading === null then apply(multidegrees, d -> {total d}) else regrading))
