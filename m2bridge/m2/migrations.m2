-- The cut and the grading that a checkpoint of format 1 assumes. Its records name their blocks by
-- these and by no others, so nothing from here on may change.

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

-- A bound on the number of terms after a cut.
expansion = (G, cut) -> sum(flatten entries G, g -> if g == 0 then 0 else (
    e := degree((ring G)_(cut#0), g);
    size g * binomial(max(#(cut#1), 1) - 1 + e, e)))

-- Forms to try, those first that keep most of the grading: one variable, two, then all of a weight.
candidateCuts = (R, suspects, remaining) -> (
    weight := j -> first degree R_j;
    singles := apply(reverse suspects, j -> {j, {}});
    couples := select(subsets(suspects, 2), jk -> weight jk#0 == weight jk#1);
    sums := (among, bound) -> for group in values partition(weight, among) list
        if #group < 2 then continue
        else {last group, apply(drop(group, -1), k -> {k, 1 + random bound})};
    singles | apply(take(couples, 12), jk -> {jk#1, {{jk#0, 1}}}) |
        sums(suspects, 1) | sums(suspects, 7) | sums(remaining, 3) | sums(remaining, 100))

-- A regular sequence for the cokernel of the Groebner basis G, as long as the candidates allow
-- and the basis stays of moderate size.
searchCuts = (G, remaining) -> (
    setRandomSeed 1;
    series := seriesOf leadTerm G;
    budget := max(20000, 5 * termCount G);
    while #(suspects := unbounded(leadTerm G, remaining)) > 0 and termCount G <= budget list (
        found := null;
        for cut in candidateCuts(ring G, suspects, remaining) when found === null do (
            if expansion(G, cut) > 50 * budget then continue;
            H := gens gb applyCuts(G, {cut});
            if seriesOf leadTerm H == series then (found = cut; G = H));
        if found === null then break;
        remaining = delete(found#0, remaining);
        found))

handlers#"cut of format 1" = number -> (
    record := records#number;
    remaining := occurring leadTermsOf record;
    G := keepingOnly(remaining, groebnerBasisOf record);
    R := ring G;
    free := for j to numgens R - 1 list if member(j, remaining) then continue else {j, {}};
    p := if char R == 0
        then for q from 32000 to 32749 do if isPrime q and isGoodPrime(record, q) then break q;
    T := if p === null then R else polynomialRing(ZZ/p, weightsOf R);
    cuts := searchCuts(gens gb moveMatrix(map(T, R, vars T), G, degreesOf target G), remaining);
    if seriesOf leadTerm gens gb applyCuts(G, cuts) == seriesOf leadTermsOf record then free | cuts else free)

-- The weightings of the variables and the rows under which the first few terms of each column agree.
-- Two terms differ by a relation among the weights, and the relations have the same kernel as their
-- small Gram matrix.
weightingsFrom = (columns, n, m, termLimit) -> (
    relationList := flatten for column in columns list (
        monomialList := flatten apply(occupied column, i -> (
            unit := apply(m, k -> if k == i then 1 else 0);
            apply(exponents someTerms(column#i, 0, termLimit), e -> e | unit)));
        apply(drop(monomialList, 1), e -> e - monomialList#0));
    D := matrix(ZZ, append(unique relationList, toList(n + m : 0)));
    solutions := matrix nullSpace mutableMatrix(promote(transpose D * D, QQ), Dense => true);
    integral := apply(entries transpose solutions, v -> (unit := gcd v; apply(v, c -> lift(c / unit, ZZ))));
    -- Degrees are machine integers; doing without a weighting only makes blocks larger.
    select(integral, v -> all(v, c -> abs c < 2^15)))

-- The multidegrees of the variables and of the rows.
finestGrading = f -> (
    (n, m, columns) := (numgens ring f, numrows f, entries transpose f);
    polynomials := flatten apply(columns, column -> column_(occupied column));
    holds := w -> all(polynomials, g -> size g == 1 or same weightRange(take(w, n), g));
    termLimit := 4;
    while not all(weightings := weightingsFrom(columns, n, m, termLimit), holds) do termLimit = 4 * termLimit;
    multidegrees := transpose append(weightings, toList(n + m : 0));
    (take(multidegrees, n), drop(multidegrees, n)))

handlers#"grading of format 1" = (number, cuts) -> finestGrading gens first quotientOf(records#number, cuts)
