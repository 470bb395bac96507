-- Groebner bases: over a module's own field or modulo a prime, whole or through a degree.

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

-- The default algorithm, a few pairs at a time; null if it does not end within the time.
withinTime = (f, limit, seconds) -> (
    (start, stride) := (cpuTime(), 8);
    advance := () -> while true do (
        before := cpuTime();
        f.cache#"pairs" = stride + if f.cache#?"pairs" then f.cache#"pairs" else 0;
        computation := gb(f, PairLimit => f.cache#"pairs", degreeOption limit);
        if not match("PairLimit", status computation) then break computation;
        if cpuTime() - start > seconds then break null;
        stride = if cpuTime() - before < seconds / 16 then min(2 * stride, 2^16) else max(stride // 2, 1));
    -- A single pair can take any time.
    alarm(1 + ceiling seconds);
    outcome := try advance();
    alarm 0;
    outcome)

-- The basis, its lead terms, and whether it is whole; or null if the time runs out.
groebnerOf = (record, limit, seconds) -> (
    for key in {("basis", limit), ("basis", )} do if record#?key then return record#key;
    given := record#"presentation";
    if numcols given == 0 then return (given, given, true);
    (f, back) := levelled record;
    shifted := if limit =!= null then max(limit - min degreesOf target given, 0);
    (G, whole) := if seconds === null and suitsLinearAlgebra f
        then (byLinearAlgebra(f, shifted), limit === null)
        else (
            computation := if seconds === null then gb(f, degreeOption shifted) else withinTime(f, shifted, seconds);
            if computation === null then return null;
            (gens computation, limit === null or match("done", status computation)));
    record#("basis", if not whole then limit) = (back G, back leadTerm G, whole))

leadTermsOf = record -> (groebnerOf(record, , ))#1

-- The whole basis, monic.
groebnerBasisOf = record -> remember(record, "monic basis", () -> (
    (G, leads, whole) := groebnerOf(record, , );
    if numcols G == 0 then return G;
    inverses := apply(entries transpose leads, column -> 1 / leadCoefficient sum column);
    map(target G, source G, G * diagonalMatrix(ring G, inverses))))

seriesOf = leads -> poincare cokernel leads

handlers#"groebner" = (number, p, cuts, limit, milliseconds) -> (
    seconds := if milliseconds =!= null then milliseconds / 1000;
    found := groebnerOf(variantOf(records#number, p, cuts), limit, seconds);
    if found =!= null then hashTable {"leads" => polynomialsOf found#1, "whole" => found#2})

foundFor = (number, p, cuts, limit) -> groebnerOf(variantOf(records#number, p, cuts), limit, )

handlers#"basis" = request -> polynomialsOf (foundFor request)#0

handlers#"numerator" = request -> apply(listForm seriesOf (foundFor request)#1, (e, c) -> {e#0, c})

-- For a module with one generator. This is much quicker than its Hilbert series.
handlers#"codimension" = request -> codim monomialIdeal (foundFor request)#1

-- The indices of the variables that occur in a matrix.
occurring = f -> if f == 0 then {} else sort apply(support f, index)

-- The matrix with all other variables set to zero.
keepingOnly = (kept, f) -> (
    R := ring f;
    moveMatrix(map(R, R, apply(numgens R, j -> if member(j, kept) then R_j else 0)), f, degreesOf target f))

-- Over QQ: the integers that a good prime must not divide. A prime in a denominator changes the
-- lead terms. One in a numerator does no harm but hints at a drop in rank, so it is avoided too
-- while there are few enough numerators to leave most primes free.
obstaclesOf = record -> remember(record, "obstacles", () -> (
    G := groebnerBasisOf record;
    if termCount G < 2000 then (
        cs := unique flatten apply(flatten entries G, g -> last \ listForm g);
        return unique(denominator \ cs | numerator \ cs));
    printed := if internal "raw" === null then toString else toString @@ (internal "raw");
    value \ unique flatten apply(flatten entries G, g -> select("/([0-9]+)", "\\1", printed g))))

isGoodPrime = (record, p) -> all(obstaclesOf record, c -> c % p != 0)

handlers#"good prime" = (number, p) -> isGoodPrime(records#number, p)

handlers#"height" = number -> max prepend(0, apply(obstaclesOf records#number, c -> size2 c))

-- The Hilbert series shows what is left of any resolution after all possible cancellation.
leastRankOf = (G, levels) -> (
    -- Low degrees can occur only in the first few steps.
    highest := if levels === null then infinity else min degreesOf target G + levels * min weightsOf ring G;
    sum(listForm seriesOf G, (e, c) -> if e#0 <= highest then abs c else 0))

-- The given variables that are not nilpotent modulo the lead terms; none if the length is finite.
unbounded = (leads, variableIndices) -> (
    boundedIn := apply(entries leads, row -> (
        supports := apply(row_(occupied row), m -> positions(first exponents m, e -> e > 0));
        set if member({}, supports) then variableIndices else flatten select(supports, s -> #s == 1)));
    select(variableIndices, j -> any(boundedIn, bounded -> not bounded#?j)))

handlers#"outline" = number -> (
    (G, leads) := (groebnerBasisOf records#number, leadTermsOf records#number);
    hashTable {
        "least_rank" => toString leastRankOf(leads, ),
        "mean_terms" => toString(termCount G / max(numcols G, 1)),
        "reduces_freely" => #unbounded(leads, occurring leads) == 0})
