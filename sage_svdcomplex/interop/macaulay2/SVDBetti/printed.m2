-- A module as the text that the engine prints for its presentation. ../printed.py reads that in arrays, so no
-- second Macaulay2 has to run a program.

hasPrintedNumbers = kk -> kk === QQ or isFinitePrimeField kk and not instance(kk, GaloisField)

isPrintableRing = R -> toRaw =!= null and instance(R, PolynomialRing) and not R.?toField and numgens R > 0 and
    hasPrintedNumbers coefficientRing R and isCommutative R and not (options R).Inverses and
    degreeLength R > 0 and isFreeModule degreeGroup R and heft R =!= null and
    all(degrees R, d -> sum(d, heft R, times) > 0)

-- The engine prints the names of variables with nothing between them, so they become p_0, p_1, ... There is one
-- more, whose exponent can name a row. The map is kept with R, and goes when it does.
toNumberedVariables = R -> (
    if not R#?"numbered variables" then (
        T := (coefficientRing R)(monoid [Variables => numgens R + 1, DegreeRank => 0]);
        R#"numbered variables" = map(T, R, take(gens T, numgens R)));
    R#"numbered variables")

-- The engine prints every zero. So a matrix that has many is folded: each column becomes one polynomial.
printedMatrix = f -> (
    R := ring f;
    numbered := (toNumberedVariables R) f;
    isFolded := numrows f > 100 and numrows f * numcols f > 200000;
    if isFolded then numbered = summedRows(numbered, i -> (ring numbered)_(numgens R)^i);
    hashTable {"characteristic" => char R, "variables" => degrees R, "heft" => heft R,
        "rows" => PlainText {toString flatten degrees target f}, "columns" => numcols f,
        "entries" => PlainText {toString toRaw numbered}, "is_folded" => isFolded})

isPlainlyGraded = X -> isPrintableRing ring X and isHomogeneous X

hasGenerators = X -> instance(X, Module) and X.?generators

-- The printed presentation of an ideal or a cokernel. Any that is not plainly graded goes as a program instead, and
-- Python then finds its grading or says why there is none. So does a subquotient, which has yet to be presented.
presentationOrProgram = X -> (
    if hasGenerators X or not isPlainlyGraded X then return programOf X;
    f := if instance(X, Ideal) then gens X else relations X;
    if f == 0 or not isHomogeneous f then programOf X else printedMatrix f)

-- The same for a minimal Betti table, which mostly needs no presentation over QQ. So a subquotient goes as its
-- generators and relations, side by side.
columnsOrProgram = X -> (
    if not hasGenerators X or not isPlainlyGraded X then return presentationOrProgram X;
    spanning := compress gens X;
    f := spanning | relations X;
    if spanning == 0 or not isHomogeneous f then programOf X
    else merge(printedMatrix f, hashTable {"spanning" => numcols spanning}, first))
