-- The finest torsion-free grading that makes a matrix homogeneous.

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
