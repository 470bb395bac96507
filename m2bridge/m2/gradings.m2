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

-- Degrees for the rows that fit the lead terms of all entries, and the blocks: the sets of rows that the columns
-- connect. Each block keeps the given degree of its first row; with no degrees given, its lowest has degree 0.
fittingRowDegrees = (f, given) -> (
    R := ring f;
    columns := applyTable(nonzeroEntries f, (i, g) -> (i, degree leadMonomial g));
    meeting := partition(first, flatten apply(columns, column -> apply(column, (i, d) -> (i, d, column))));
    found := new MutableHashTable;
    blocks := for start to numrows f - 1 list if found#?start then continue else (
        found#start = if given === null then degree 1_R else given#start;
        queue := new MutableHashTable from {0 => start};
        for k when queue#?k do if meeting#?(queue#k) then scan(meeting#(queue#k), (i, own, column) ->
            for entry in column do if not found#?(entry#0) then (
                found#(entry#0) = found#i + own - entry#1;
                queue#(#queue) = entry#0));
        connected := values queue;
        lowest := last min apply(connected, i -> (sum(heft R, found#i, times), found#i));
        if given === null then for i in connected do found#i = found#i - lowest;
        sort connected);
    (apply(numrows f, i -> found#i), blocks))

homogeneousParts = f -> (
    (R, rowDegrees) := (ring f, degrees target f);
    parts := flatten for column in nonzeroEntries f list (
        listed := flatten apply(column, (i, g) -> apply(terms g, t -> (i, t)));
        values partition((i, t) -> degree t + rowDegrees#i, listed));
    places := flatten apply(#parts, j -> apply(pairs partition(first, parts#j),
        (i, listed) -> (i, j) => balancedSum(R, last \ listed)));
    map(target f, , map(R^(numrows f), R^(#parts), if #parts == 0 then 0 else places)))

-- The homogeneous parts of the columns of f, if they lie in the span of its columns and the others; or null.
partsInSpan = (f, others, rowDegrees) -> (
    g := withRowDegrees(f, rowDegrees);
    if isHomogeneous g then return g;
    if instance(coefficientRing ring f, InexactField) then return null;
    (split, span) := (homogeneousParts g, withRowDegrees(f | others, rowDegrees));
    -- If a shift of the rows makes the span homogeneous, its basis is needed only up to the columns' degrees.
    shifted := withRowDegrees(span, first fittingRowDegrees(span, rowDegrees));
    parts := map(target shifted, , split);
    if not isHomogeneous shifted then return if parts % gb shifted == 0 then split;
    ranked := apply(degrees source parts, d -> (sum(heft ring f, d, times), d));
    spans := top -> parts_(positions(ranked, d -> d#0 <= top#0)) % gb(shifted, DegreeLimit => top#1) == 0;
    -- Nearly every matrix fails in the first degree, where the basis costs least.
    if spans min ranked and spans max ranked then split)

-- Homogeneous generators of what the columns of `spanning` span modulo the homogeneous matrix `others`, in which
-- their parts are known to lie. With each comes the number of the column that it equals, or null if it is only a
-- part of one. Such parts are left out where the whole columns give them.
numberedGenerators = (spanning, others, rowDegrees) -> (
    nonzero := positions(nonzeroEntries spanning, column -> #column > 0);
    h := withRowDegrees(spanning, rowDegrees);
    if isHomogeneous h then return (h, nonzero);
    outside := (parts, span) -> (
        basisOf := gb span;
        select(parts, part -> part % basisOf != 0));
    joined := columns -> fold((A, B) -> A | B, map(target h, (ring h)^0, 0), columns);
    partsOf := apply(numcols h, j -> (
        parts := homogeneousParts h_{j};
        outside(apply(numcols parts, k -> parts_{k}), others)));
    whole := positions(partsOf, parts -> #parts == 1);
    own := flatten partsOf_whole;
    needed := outside(flatten select(partsOf, parts -> #parts > 1), joined own | others);
    (joined(own | needed), nonzero_whole | toList(#needed : null)))

-- A presentation of what the columns of `spanning` span in the cokernel of f, modulo the ring's relations; and
-- the `numbers` of the columns that are its generators.
spannedBy = (spanning, numbers, f, relations) -> (
    P := ring f;
    R := if relations == 0 then P else P / ideal relations;
    inQuotient := spanning ** R;
    nonzero := positions(nonzeroEntries inQuotient, column -> #column > 0);
    kept := inQuotient_nonzero;
    (withRowDegrees(lift(modulo(kept, f ** R), P), degrees source kept), numbers_nonzero))

shownDegrees = listed -> toString apply(listed, d -> if #d == 1 then d#0 else d)

-- Why the degrees of the rows are not determined; or null if they are. Each block can be shifted by itself, and
-- that changes the table unless at most one block adds anything to the module.
doubtAboutShifts = (f, spanning, modulus, shifted, blocks) -> (
    adds := block -> (if spanning === null then id_(target f^block) else spanning^block) % gb (f | modulus)^block != 0;
    adding := if #blocks > 1 then select(blocks, adds) else blocks;
    if #adding < 2 then return null;
    raise := first degrees ring f;
    other := apply(#shifted, i -> if member(i, last adding) then shifted#i + raise else shifted#i);
    concatenate("this matrix is homogeneous only once its rows are shifted, and it falls into ", toString(#adding),
        " blocks that can be shifted apart: the degrees ", shownDegrees shifted, " and ", shownDegrees other,
        " of the rows both fit, and give different tables; state them, as in map(S^(-", shownDegrees shifted,
        "), , f) in Macaulay2, or as the shifts of graded_matrix in Sage"))

-- The cokernel of f, or its submodule if `spanning` is not null, with these degrees of the rows of f; or null if
-- they do not grade it. The result has a homogeneous "presentation", the "rows", and for a submodule the "numbers"
-- of its generators.
gradedByRows = (f, spanning, relations, rowDegrees) -> (
    modulus := relations ** target f;
    g := partsInSpan(f, modulus, rowDegrees);
    if g === null or spanning =!= null and partsInSpan(spanning, f | modulus, rowDegrees) === null then return null;
    numbers := null;
    if spanning =!= null then (
        (h, own) := numberedGenerators(spanning, g | withRowDegrees(modulus, rowDegrees), rowDegrees);
        (g, numbers) = spannedBy(h, own, g, relations));
    hashTable {"presentation" => g, "rows" => rowDegrees, "numbers" => numbers})

-- The same with a shift of the degrees `anchors`, as in `fittingRowDegrees`, unless that gives the degrees that
-- were `tried`. The result also has the "doubt" about that shift, or null.
gradedByShift = (f, spanning, relations, anchors, tried) -> (
    (shifted, blocks) := fittingRowDegrees(if spanning === null then f else spanning | f, anchors);
    found := if shifted =!= tried then gradedByRows(f, spanning, relations, shifted);
    if found =!= null then merge(found,
        hashTable {"doubt" => doubtAboutShifts(f, spanning, relations ** target f, shifted, blocks)}, first))

isInDoubt = found -> found#?"doubt" and found#"doubt" =!= null

isZeroDegree = d -> all(d, c -> c == 0)

-- The arguments are those that `flattened` gives, then whether the degrees of the rows were stated, and null or
-- new multidegrees for the variables. Degrees that were not stated are zero or null. They are shifted if need be,
-- and then the first row keeps a degree zero; for null, or under new degrees, the lowest gets it.
--
-- The result has the "presentation" and the ring's "relations", homogeneous and singly graded. If the multidegrees
-- tell more than that, the "grading" is {heft vector, degrees of the variables, degrees of the generators}.
-- The "numbers" are those of `gradedByRows`. The matrix f is graded by the multidegrees of its "variables" and
-- "rows", which have the "heft" vector.
graded = (f, relations, rowDegrees, heftVector, spanning, areStated, regrading) -> (
    P := ring f;
    if regrading =!= null and #regrading != numgens P then refuse concatenate(
        "expected ", toString numgens P, " degrees, one for each variable, not ", toString(#regrading));
    multidegrees := if regrading === null then degrees P else regrading;
    if regrading =!= null or heftVector === null then heftVector = heftOf multidegrees;
    total := d -> sum(heftVector, d, times);
    totals := ds -> apply(ds, d -> {total d});
    R := ringLike(P, coefficientRing P, apply(multidegrees, total), {1});

    isAnchored := rowDegrees =!= null and regrading === null;
    rows := if rowDegrees === null or all(rowDegrees, isZeroDegree) then toList(numrows f : 0 * heftVector) else rowDegrees;
    if any(rows, d -> #d != #heftVector) then refuse concatenate("the rows have the degrees ", shownDegrees rows,
        ", which are not of the same length as the new degrees of the variables; give the ring itself those degrees");

    inRing := (T, given) -> (
        moved := h -> if h =!= null then map(T^(numrows h), T^(numcols h), (map(T, P, vars T)) h);
        J := partsInSpan(moved twoSided relations, map(T^1, T^0, 0), {degree 1_T});
        if J === null then return (null, J);
        (g, h) := (moved f, moved spanning);
        result := gradedByRows(g, h, J, given);
        if result === null and not areStated then result = gradedByShift(g, h, J, if isAnchored then given, given);
        (result, J));

    (found, J) := inRing(if heftVector == {1} then R else ringLike(P, coefficientRing P, multidegrees, heftVector), rows);
    isFine := heftVector != {1} and found =!= null;
    -- A module that the multidegrees do not grade, or only with other degrees of its rows, may still be
    -- graded by their products with the heft vector.
    if heftVector != {1} and regrading === null and (found === null or found#"rows" =!= rows) then (
        (coarse, coarseJ) := inRing(R, totals rows);
        if found === null or coarse =!= null and (isInDoubt found or coarse#"rows" =!= totals found#"rows")
        then (found, J, isFine) = (coarse, coarseJ, false));

    if found === null then (
        named := {("the ring's relation", relations)} | if spanning === null
            then {(if numrows f == 1 then "generator" else "column", f)} else {("column", spanning | f)};
        if J =!= null and areStated then refuseStatedRows(last last named, rows, multidegrees);
        refuseInhomogeneous(if J =!= null then "expected homogeneous generators and relations" else
            "expected the relations of this quotient ring to be homogeneous (if a ring of coefficients is a field, " |
            "say so with toField)", named, if regrading === null then totals multidegrees else regrading));
    if isInDoubt found then refuse found#"doubt";

    presented := found#"presentation";
    coarsened := h -> if isFine then moveMatrix(map(R, ring h, vars R), h, apply(degrees target h, total)) else h;
    hashTable {"presentation" => coarsened presented, "relations" => coarsened J,
        "grading" => if isFine then {heftVector, multidegrees, degrees target presented},
        "numbers" => found#"numbers", "rows" => found#"rows",
        "variables" => if isFine then multidegrees else totals multidegrees, "heft" => if isFine then heftVector else {1}})

-- The distinct multidegrees of the terms of a polynomial, when the variables have the given ones.
degreesIn = (g, multidegrees) -> unique apply(exponents g, e -> sum(e, multidegrees, times))

-- Those of the terms of a column, which is a list, when its rows have degrees too.
degreesInColumn = (column, rows, multidegrees) ->
    unique flatten apply(occupied column, i -> apply(degreesIn(column#i, multidegrees), d -> d + rows#i))

-- Refuses a matrix whose entries are homogeneous, but do not fit the degrees that were stated for its rows.
refuseStatedRows = (f, rows, multidegrees) -> if all(flatten entries f, g -> #degreesIn(g, multidegrees) < 2) then (
    found := apply(entries transpose f, column -> degreesInColumn(column, rows, multidegrees));
    j := position(found, listed -> #listed > 1);
    if j =!= null then refuse concatenate("the module is not homogeneous for the degrees ", shownDegrees rows,
        " that its rows were given: column ", toString(j + 1), " has terms of the degrees ", shownDegrees found#j,
        "; correct them, or give none to have the rows shifted"))

-- The pairs (j, degree) for the columns of a user's matrix whose degrees were stated. Macaulay2 gives a degree to
-- every column, so those count that it would not have chosen itself, unless all are zero as in map(S^1, S^2, ...).
statedColumns = f -> (
    if f === null or isHomogeneous f or f == 0 or all(degrees source f, isZeroDegree) then return {};
    chosen := {degrees source map(target f, , f), degrees source map(target f, , entries f)};
    own := degrees source f;
    for j to numcols f - 1 list if any(chosen, listed -> listed#j === own#j) then continue else (j, own#j))

-- Each column of f with a `stated` degree must have it in what `graded` has `found`, at least in one term.
-- Where only the heft vector grades the module, `total` takes a multidegree to that degree.
requireColumnDegrees = (f, stated, found, total) -> for pair in stated do (
    (j, wanted) := pair;
    own := degreesInColumn(flatten entries f_{j}, found#"rows", found#"variables");
    if #own > 0 and not member(if #wanted == #(found#"heft") then wanted else total wanted, own)
    then refuse concatenate("column ", toString(j + 1), " of the matrix was given the degree ",
        toString(if #wanted == 1 then wanted#0 else wanted), ", but its terms have the degrees ", shownDegrees own,
        " when the rows have ", shownDegrees found#"rows", ", so the map is not homogeneous; correct its source, ",
        "or leave that out, as in map(target f, , f)"))
