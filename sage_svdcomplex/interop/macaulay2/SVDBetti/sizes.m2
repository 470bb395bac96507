-- Whether Macaulay2 would work on a module for longer than a call to Python takes. Only sizes decide that, so
-- a script takes the same path on every machine.
--
-- The measures and bounds were fitted to the times that benchmarks/field.py and resolutions.py print. Each bound
-- stands for about a second of Macaulay2's time, which is what a call costs if it must start Python.

tinyBound = 100000
workBounds = hashTable {"nonminimal" => 35000, "minimal" => 120000}

-- A call is this many times cheaper once Python runs.
warmFactor = 4

-- The matrix whose Groebner basis stands for the work on M. Unlike `presentation`, it needs no syzygies.
matrixOf = M -> if M.?generators then gens M | relations M else relations M

-- The interpreter takes three times as long as the engine to count terms, and twenty times for a colon of monomial ideals.
engine = if knowsHooks then hashTable apply(
    {"raw", "rawTermCount", "rawMultiDegree", "rawSubmatrix", "rawMonomialIdeal", "rawColon", "rawNumgens",
        "rawMonomialIdealToMatrix"},
    name -> (name, value Core#"private dictionary"#name))

termCount = f -> (
    (variables, count) := (numgens ring f, engine#"rawTermCount");
    sum(flatten entries engine#"raw" f, g -> count(variables, g)))

degreesOf = F -> engine#"rawMultiDegree" engine#"raw" F

-- A first look, which must cost next to nothing beside the quickest `res`. It multiplies the terms of the matrix,
-- those of a column, the rank of a Koszul complex on the columns, and the square of their degree.
isTiny = (f, scale) -> (
    columns := numcols f;
    cells := columns * numrows f;
    cells == 0 or cells < 400 * scale and (
        spread := max degreesOf source f - min degreesOf target f;
        (termCount f * spread)^2 * 2^(min(columns, numgens ring f)) < tinyBound * scale * columns))

evenlySpread = (count, n) -> if n <= count then toList(0 ..< n) else apply(count, k -> (2 * k + 1) * n // (2 * count))

-- The estimated rank of Schreyer's resolution on the Groebner basis B, through the given length. A lead term whose
-- colon ideal against the earlier ones has q generators begins about 2^q syzygies; `count` of them are sampled.
frameSize = (B, lengthLimit, count) -> (
    leads := leadTerm B;
    components := leadComponent leads;
    idealOfColumns := (row, columns) -> engine#"rawMonomialIdeal"(engine#"rawSubmatrix"(engine#"raw" leads, toSequence columns), row);
    samples := evenlySpread(count, numcols B);
    syzygies := for k in samples list (
        row := components#k;
        colon := engine#"rawColon"(idealOfColumns(row, 0 ..< k), idealOfColumns(row, 1 : k));
        q := min(engine#"rawNumgens" colon, # support map(ring B, engine#"rawMonomialIdealToMatrix" colon));
        if q <= lengthLimit then 2^q else sum(lengthLimit + 1, i -> binomial(q, i)));
    numcols B * sum syzygies // #samples)

-- The work of one of Macaulay2's algorithms from the Groebner basis B. That of minimalBetti over ZZ/p is "nonminimal",
-- and keeps its syzygies sparse; that of `res` is "minimal". The last summand is the work for B itself.
workOn = (B, algorithm, lengthLimit, count) -> (
    samples := evenlySpread(count, numcols B);
    meanTerms := termCount B_samples / #samples;
    frame := frameSize(B, lengthLimit, count);
    filling := min(meanTerms, frame);
    frame * (if algorithm == "nonminimal" then sqrt filling else filling^2) + (numcols B * meanTerms)^2 / 5000)

-- How many times more the arithmetic of `res` costs over QQ than modulo a prime, judged by the last column.
rationalFactor = f -> (
    numbers := flatten apply(flatten entries f_{numcols f - 1}, g -> last \ listForm g);
    bits := max prepend(0, apply(numbers, c -> size2 numerator c + size2 denominator c));
    min(2 + bits // 8, 30))

-- The matrix f over a finite field, where a Groebner basis is cheap; null if both of the primes divide denominators.
-- If that is f itself, Macaulay2 goes on from our part of the basis.
overFiniteField = f -> (
    R := ring f;
    if char R > 0 then return f;
    denominators := lcm prepend(1, apply(flatten entries lift(last coefficients flatten f, QQ), denominator));
    for p in {32003, 31991} do if denominators % p != 0 then (
        key := ("SVDBetti reduction", p);
        if not R.cache#?key then R.cache#key = map((ZZ/p)(monoid R), R);
        return R.cache#key f))

-- Whether the work on the cokernel of f passes `scale` times the bound. The Groebner basis is doubled in size
-- until it is whole or shows that much work, so that a hard one is never finished here.
isLarge = (f, algorithm, lengthLimit, rowLimit, scale) -> (
    bound := scale * workBounds#algorithm;
    if session#"connections"#?(caller()) then bound = bound / warmFactor;
    if char ring f == 0 then bound = bound / rationalFactor f;
    reduced := overFiniteField f;
    if reduced === null then return false;
    degreeLimit := if rowLimit === infinity then {} else {rowLimit + 2};
    elementLimit := 32;
    while true do (
        B := gens gb(reduced, BasisElementLimit => elementLimit, DegreeLimit => degreeLimit);
        if numcols B == 0 then return false;
        isWhole := numcols B < elementLimit;
        work := workOn(B, algorithm, lengthLimit, 3);
        -- More samples are taken before a close case is decided.
        isClose := work < 10 * bound and work > (if isWhole then bound / 10 else bound);
        if isClose then work = workOn(B, algorithm, lengthLimit, 24);
        if work >= bound then return true;
        if isWhole then return false;
        -- The next stride is likely to pass the bound, and Python can start meanwhile.
        if 2 * work >= bound then startPython();
        elementLimit = 2 * numcols B))
