-- Groebner bases: over a module's own field or modulo a prime, whole or through a degree or some pairs.

-- A cut {j, {{k, c}, ...}} substitutes the sum of the c x_k for x_j. The ring stays the same, and
-- x_j becomes a variable that occurs nowhere.
applyCuts = (f, cuts) -> if #cuts == 0 then f else (
    R := ring f;
    images := fold((row, cut) -> (
        replacement := sum(cut#1, term -> term#1 * R_(term#0)) + 0_R;
        (map(R, R, replace(cut#0, replacement, gens R))) row), vars R, cuts);
    moveMatrix(map(R, R, images), f, degreesOf target f))

-- The record of the module modulo p, if p is not 0, and cut. Only the latest three are kept.
variantOf = (record, p, cuts) -> (
    if p == 0 and #cuts == 0 then return record;
    known := if record#?"variants" then record#"variants" else {};
    for variant in known do if variant#"name" === (p, cuts) then return variant;
    f := record#"presentation";
    T := if p == 0 then ring f else polynomialRing(ZZ/p, weightsOf ring f);
    g := applyCuts(moveMatrix(map(T, ring f, vars T), f, degreesOf target f), cuts);
    first(record#"variants" = prepend(
        new MutableHashTable from {"name" => (p, cuts), "presentation" => g}, take(known, 2))))

-- The image of f under phi, with each row times the first variable to the power of the row's degree.
padded = (phi, f) -> (
    (T, shifts) := (target phi, degreesOf target f);
    if f == 0 then phi f else diagonalMatrix(T, apply(shifts, d -> T_0^(d - min shifts))) * phi f)

-- We need the order by degree, counting that of the generator, and then reverse lexicographic.
-- Macaulay2's own order ignores the generators' degrees, so powers of a new first variable stand in
-- for them. This gives a matrix whose rows have degree 0, and the way back from its ring.
levelled = record -> remember(record, "levelled", () -> (
    f := record#"presentation";
    (R, shifts) := (ring f, degreesOf target f);
    if same shifts then return (moveMatrix(identity, f, 0 * shifts), g -> moveMatrix(identity, g, shifts));
    T := polynomialRing(coefficientRing R, prepend(1, weightsOf R));
    unpad := map(R, T, prepend(1_R, gens R));
    (moveMatrix(identity, padded(map(T, R, drop(gens T, 1)), f), 0 * shifts), g -> moveMatrix(unpad, g, shifts))))

degreeOption = limit -> DegreeLimit => if limit === null then {} else limit

-- Over a prime field, linear algebra is up to thirty times faster than the default algorithm,
-- unless the columns are binomials.
suitsLinearAlgebra = f -> canPauseCollector and isFinitePrimeField coefficientRing ring f and char ring f < 2^31 and
    max weightsOf ring f <= 30 and all(degreesOf source f, d -> d > 0) and termCount f > 2 * numcols f

-- That algorithm crashes on a zero column and on weights, and on 1.21 it cannot resume. So it gets a
-- new matrix, in which x^w stands for a variable of weight w. It also keeps data where the garbage
-- collector does not look: a collection while it runs can give a wrong basis, with no error.
byLinearAlgebra = (f, limit) -> (
    (R, weights) := (ring f, weightsOf ring f);
    basisOf := g -> withoutCollection(() ->
        gens gb(g_(toList(0 ..< numcols g)), Algorithm => LinearAlgebra, degreeOption limit));
    if all(weights, w -> w == 1) then return basisOf f;
    T := polynomialRing(coefficientRing R, toList(#weights : 1));
    G := basisOf moveMatrix(map(T, R, apply(gens T, weights, (x, w) -> x^w)), f, degreesOf target f);
    -- Modulo the x^w - y, each polynomial has a normal form in the y alone.
    U := (coefficientRing R)(monoid [Variables => 2 * #weights, Degrees => toList(#weights : 1) | weights, MonomialOrder => Lex]);
    powers := forceGB matrix {apply(#weights, j -> U_j^(weights#j) - U_(#weights + j))};
    back := map(R, U, toList(#weights : 0_R) | gens R);
    rows := apply(numrows G, i -> {back((map(U, T, take(gens U, #weights))) G^{i} % powers)});
    map(target f, , matrix rows))

-- The basis and its lead terms, from an algorithm that takes the levelled matrix and a degree. Macaulay2
-- may know more than was asked for, and that is dropped: no answer depends on an earlier request.
basisBy = (algorithm, record, limit) -> (
    given := record#"presentation";
    if numcols given == 0 then return (given, given);
    (f, back) := levelled record;
    shifted := if limit =!= null then limit - min degreesOf target given;
    G := algorithm(f, if limit =!= null then max(shifted, 0));
    if limit =!= null then G = G_(positions(degreesOf source G, d -> d <= shifted));
    (back G, back leadTerm G))

groebnerOf = (record, limit) -> remember(record, ("basis", limit), () -> basisBy(
    (f, shifted) -> if suitsLinearAlgebra f then byLinearAlgebra(f, shifted) else gens gb(f, degreeOption shifted),
    record, limit))

leadTermsOf = record -> (groebnerOf(record, ))#1

-- The whole basis, monic.
groebnerBasisOf = record -> remember(record, "monic basis", () -> (
    (G, leads) := groebnerOf(record, );
    if numcols G == 0 then return G;
    inverses := apply(nonzeroEntries leads, column -> 1 / leadCoefficient last first column);
    map(target G, source G, G * diagonalMatrix(ring G, inverses))))

seriesOf = leads -> poincare cokernel leads

foundFor = (number, p, cuts, limit) -> groebnerOf(variantOf(records#number, p, cuts), limit)

handlers#"groebner" = request -> polynomialsOf (foundFor request)#1

-- Python asks for a few seconds' worth of pairs at most, so this alarm is only a safety net. It is an error like
-- any other, which Python knows by its text.
alarmSeconds = 300

-- The default algorithm until it has taken so many pairs in all. A new computation starts from a copy of
-- the matrix, so that what it achieves does not depend on earlier requests. The reply says
-- whether it has ended, and has the lead terms if so, and the elements so far if not.
handlers#"some pairs" = (number, p, cuts, limit, pairCount, isNew) -> (
    record := variantOf(records#number, p, cuts);
    ended := true;
    advance := (f, shifted) -> (
        if isNew or not record#?"under way" then record#"under way" = f_(toList(0 ..< numcols f));
        computation := gb(record#"under way", PairLimit => pairCount, degreeOption shifted);
        ended = not match("PairLimit", status computation);
        gens computation);
    undoList = prepend(() -> alarm 0, undoList);
    alarm alarmSeconds;
    found := basisBy(advance, record, limit);
    alarm 0;
    if ended then {true, polynomialsOf (record#("basis", limit) = found)#1}
    else {false, polynomialsOf found#0})

handlers#"basis" = request -> polynomialsOf \ foundFor request

-- The indices of the variables that occur in a matrix.
occurring = f -> if f == 0 then {} else sort apply(support f, index)

-- The Hilbert series shows what is left of any resolution after all possible cancellation.
leastRankOf = (G, levels) -> (
    -- Low degrees can occur only in the first few steps.
    highest := if levels === null then infinity else min degreesOf target G + levels * min weightsOf ring G;
    sum(listForm seriesOf G, (e, c) -> if e#0 <= highest then abs c else 0))
