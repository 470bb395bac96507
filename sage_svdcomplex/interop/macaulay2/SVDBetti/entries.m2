-- The nonzero entries of a matrix, at a cost that follows their number. The packages M2Bridge and SVDBetti are
-- installed apart, and each has a copy of this file.

-- Judged by some columns. Macaulay2 lists a nonzero entry of a sparse matrix in the time of four of a dense one.
isSparse = f -> numrows f > 10 and numrows f * numcols f > 10000 and (
    sample := f_(apply(10, k -> (2 * k + 1) * numcols f // 20));
    4 * numcols compress flatten sample < numrows sample * numcols sample)

-- The polynomials over R in one more variable. They are kept with R, and go when it does.
withOneVariable = R -> (
    if not R#?"one more variable" then R#"one more variable" = R(monoid [Variables => 1, DegreeRank => 0]);
    R#"one more variable")

-- The sum of the rows, with row i times factor i. A sum grows one term at a time, which is quadratic, so
-- rows are first summed in groups.
summedRows = (f, factor) -> (
    P := ring f;
    side := ceiling sqrt numrows f;
    groups := map(P^side, P^(numrows f), apply(numrows f, i -> (i // side, i) => factor i));
    matrix {toList(side : 1_P)} * (groups * f))

-- The pairs (row, entry) of each column, from the top. The engine makes a column of a sparse matrix into one
-- polynomial, so that the interpreter never meets a zero.
nonzeroEntries = f -> (
    R := ring f;
    n := numrows f;
    if n == 0 then return toList(numcols f : {});
    if not isSparse f then (
        nought := 0_R;
        rows := entries f;
        return apply(numcols f, j -> for i to n - 1 list if rows#i#j === nought then continue else (i, rows#i#j)));
    P := withOneVariable R;
    polynomials := summedRows(promote(map(R^n, R^(numcols f), f), P), i -> P_0^(n - i));
    apply(first entries polynomials, g -> apply(listForm g, (e, c) -> (n - e#0, c))))
