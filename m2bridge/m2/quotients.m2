-- Modules over quotient rings and exterior algebras, whose resolutions need not end.

polynomialsUnder = R -> if instance(R, QuotientRing) then ambient R else R

-- The module over its own ring, in a grading that has the degree first: {of the variables, of the rows}.
overItsRing = (record, grading) -> (
    (f, relations) := (record#"presentation", record#"relations");
    P := ringLike(ring f, coefficientRing ring f, grading#0, prepend(1, drop(0 * grading#0#0, 1)));
    J := ideal (map(P, ring f, vars P)) relations;
    R := if J == 0 then P else P / J;
    withRowDegrees((map(R, ring f, vars R)) f, grading#1))

-- The numbers of some rows of f that generate its cokernel minimally.
neededGenerators = f -> (
    R := ring f;
    constants := map(target f, source f, (map(R, R, toList(numgens R : 0_R))) f);
    spare := set if constants == 0 then {} else first \ leadsOf gens gb constants;
    if R == 0 then {} else select(numrows f, i -> not spare#?i))

-- `minimalPresentation` fails over fraction fields.
minimallyPresented = f -> (
    F := target f;
    kept := neededGenerators f;
    g := if #kept == numgens F then f else modulo((id_F)_kept, f);
    withRowDegrees(if #kept == 0 then g else mingens image g, (degrees F)_kept))

-- The lead terms of the cokernel of f as a module over a commutative polynomial ring, graded by the degree
-- alone: a Hilbert series in a fine grading can have exponentially many terms. Null if the Groebner basis takes
-- more than so many pairs.
leadModule = (f, pairLimit) -> (
    R := ring f;
    P := polynomialsUnder R;
    computation := if pairLimit === null then gb f else gb(f, PairLimit => pairLimit);
    if match("PairLimit", status computation) then return null;
    T := remember(P, "ring of lead terms", () -> polynomialRing(coefficientRing R, weightsOf P));
    moved := (g, degs) -> moveMatrix(map(T, P, vars T), g, degs);
    leads := moved(lift(leadTerm gens computation, P), degreesOf target f);
    ofRing := rowOf(T, apply(skewVariables P, j -> T_j^2));
    if P =!= R then ofRing = ofRing | moved(leadTerm gens gb presentation R, {0});
    cokernel(leads | ofRing ** target leads))

-- The budget of the search for a cut: the pairs in one Groebner basis, and the forms of each kind that may fail.
pairsForCut = 3000
failuresForCut = 3

-- The numerator of the Hilbert series of the cokernel of f; null if that takes too many pairs.
seriesWithin = (f, pairLimit) -> if (leads := leadModule(f, pairLimit)) =!= null then poincare leads

-- Whether the forms are seen to be a regular sequence on the cokernel of f, whose Hilbert series is given.
isRegularOn = (f, series, forms) -> series =!= null and seriesWithin(f | forms ** target f, pairsForCut) ===
    series * product(degreesOf source forms, d -> 1 - (ring series)_0^d)

-- A regular sequence of at most so many forms on a commutative quotient ring, as a row: variables, and then
-- general forms of their degrees.
regularSequenceOn = (R, most) -> (
    -- A variable that divides an element of the reduced Groebner basis is a zero divisor.
    divisors := set flatten apply(flatten entries gens gb presentation R,
        g -> positions(min \ transpose exponents g, e -> e > 0));
    variables := (gens R)_(select(reverse toList(0 ..< numgens R), j -> not divisors#?j));
    classes := select(values partition(degree, gens R), alike -> #alike > 1);
    general := flatten table(toList(1 .. most + failuresForCut), classes, (k, alike) -> sum(alike, x -> (1 + random 100) * x));
    found := nothing := map(R^1, R^0, 0);
    if #variables + #general == 0 then return nothing;
    series := seriesWithin(nothing, pairsForCut);
    for candidates in {variables, general} do (
        failures := 0;
        for form in candidates when numcols found < most and failures < failuresForCut do if form != 0 then (
            if isRegularOn(nothing, series, found | matrix {{form}}) then found = found | matrix {{form}}
            else failures = failures + 1));
    found)

moduloForms = (f, forms) -> if numcols forms == 0 then f else (
    R := ring f;
    P := polynomialsUnder R;
    Q := P / (ideal R + ideal lift(forms, P));
    map(Q^(-degrees target f), Q^(-degrees source f), (map(Q, R, vars Q)) f))

-- The first maps of the minimal resolution of the cokernel M of f, which is minimal. A sequence of t forms that
-- is regular on the ring is so on the t-th syzygy module, and on none before number t - dim M. From there on the
-- resolution is that modulo the forms. That pays only if a step is left by then.
mapsUntilCut = (f, levels) -> (
    R := ring f;
    if levels <= 2 or numcols f == 0 or not isCommutative R or not instance(R, QuotientRing)
        or not isCoefficientField coefficientRing R then return {f};
    leads := leadModule(f, pairsForCut);
    most := dim leadModule(map(R^1, R^0, 0), );
    if leads === null or most - dim leads + 1 >= levels then return {f};
    forms := regularSequenceOn(R, most);
    (t, maps) := (numcols forms, {f});
    isCutHere := () -> #maps > t or
        #maps > t - dim leads and isRegularOn(last maps, seriesWithin(last maps, pairsForCut), forms);
    while #maps < levels and not isCutHere() do maps = append(maps, syz last maps);
    if #maps < levels then replace(-1, moduloForms(last maps, forms), maps) else maps)

-- The dimension of a ring as a vector space.
lengthOf = R -> (
    leads := leadModule(map(R^1, R^0, 0), );
    if dim leads > 0 then infinity else degree leads)

-- A minimal presentation of the cokernel of f and the next maps, by the engine's strategy 2, which is what `res`
-- takes over such rings. It computes Hilbert series, so it gets the degree alone. Its maps are homogeneous in the
-- fine grading even so.
mapsByEngine = (f, steps) -> (
    R := ring f;
    P := ringLike(polynomialsUnder R, coefficientRing R, weightsOf polynomialsUnder R, {1});
    Q := if instance(R, QuotientRing) then P / ideal (map(P, ambient R, vars P)) gens gb presentation R else P;
    computation := computationBy(2, moveMatrix(map(Q, R, vars Q), f, degreesOf target f), steps + 1);
    (internal "rawGBSetStop")(computation, false, {}, 0, -1, -1, 0, 0, false, {});
    (internal "rawStartComputation") computation;
    F := target f;
    for i from 1 to steps + 1 list (
        g := (map(R, Q, vars R)) map(Q, (internal "rawResolutionGetMatrix")(computation, i));
        g = if numcols g == 0 then map(F, R^0, 0) else map(F, , g);
        if not isHomogeneous g then error "a map of the resolution is not homogeneous";
        F = source g;
        g))

-- `syz` stops at the degrees that it needs, and is up to a hundred times faster than the engine on a narrow
-- matrix. From about this many columns on it is several times slower.
widestForSyz = 500

-- The minimal matrix f, or another with its cokernel and its degrees, and the next maps. After the first step, the
-- ranks are expected to go on growing as they did.
mapsFrom = (f, steps) -> (
    hasEngine := all(engineNames, name -> internal name =!= null);
    maps := {f};
    for i from 1 to steps do (
        g := last maps;
        lastWidth := numcols g * (if i == 1 then 1 else max(numcols g / max(numrows g, 1), 1))^(steps - i);
        if hasEngine and lastWidth > widestForSyz then return mapsByEngine(f, steps);
        maps = append(maps, syz g));
    maps)

-- The multidegrees of the generators of each term of the minimal resolution. If `longest` is not null and
-- the cut ring has at most that length, only the first terms, and what linear algebra needs to go on.
handlers#"minimal resolution" = (number, grading, levels, longest) -> (
    maps := mapsUntilCut(minimallyPresented overItsRing(records#number, grading), levels);
    (f, steps) := (last maps, levels - #maps);
    isShort := longest =!= null and steps > 0 and numcols f > 0 and lengthOf ring f <= longest;
    modules := freeModulesOf(target first maps, maps) | if isShort then {} else source \ drop(mapsFrom(f, steps), 1);
    hashTable {
        "terms" => apply(modules, F -> Verbatim {toString flatten degrees F}),
        "tables" => if isShort then tablesOf f})

-- For a matrix over a ring of finite length: itself, the standard monomials, and for each variable the
-- matrix of multiplication from the left. Over an exterior algebra, its lead terms too.
tablesOf = f -> (
    R := ring f;
    P := polynomialsUnder R;
    B := basis R;
    atOrigin := map(coefficientRing R, R, toList(numgens R : 0));
    hashTable {
        "matrix" => polynomialsOf lift(f, P),
        "leads" => if P === R then polynomialsOf leadTerm gens gb f,
        "monomials" => polynomialsOf lift(cover B, P),
        "products" => apply(gens R, x -> if x * B == 0 then ""
            else sparseText atOrigin last coefficients(x * B, Monomials => B))})

-- The Hilbert series of the ring and of the module; null if a Groebner basis takes more pairs or has more terms.
handlers#"series" = (number, pairLimit, termLimit) -> (
    (f, relations) := (records#number#"presentation", records#number#"relations");
    for g in {relations, f | relations ** target f} list (
        series := seriesWithin(g, pairLimit);
        if series === null or termCount gens gb g > termLimit then break null;
        apply(listForm series, (e, c) -> {e#0, c})))

handlers#"relations" = number -> polynomialsOf records#number#"relations"
