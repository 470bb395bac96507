-- A resolution from the description that ../resolutions.py writes. A saved resolution has a copy of this file.

engineFunction = name -> if Core#"private dictionary"#?name then value Core#"private dictionary"#name

(toRaw, readRow, entriesOfRow, sparseMatrix) =
    engineFunction \ ("raw", "rawMatrixReadMsolveString", "rawMatrixEntries", "rawSparseMatrix2")

-- Each string has one digit, from "#" to "Z", of every number; the first has the highest. Arithmetic is slow
-- in the interpreter, so the codes of the digits index nested lists. No digits stand for 0, 1, 2, ...
itemsAt = (items, count, digits) -> if #digits == 0 then toSequence take(items, count) else (
    indexedByCode := some -> toList(35 : null) | some;
    for k from 2 to #digits do items = indexedByCode \ pack(56, items);
    items = indexedByCode items;
    found := apply(toSequence ascii first digits, code -> items#code);
    for next in drop(digits, 1) do found = apply(found, toSequence ascii next, (some, code) -> some#code);
    found)

namesIn = P -> demark(", ", apply(numgens P, j -> "x" | toString j))

-- The engine reads polynomials in x0, x1, ... some ten times faster than the interpreter does. It trusts that
-- their terms descend in the order of the ring.
byEngine = (P, text) -> toList first entriesOfRow readRow(toRaw P, concatenate("#variable order: ", namesIn P, "\n[", text, "]:\n"))

byInterpreter = (P, text) -> flatten apply(pack(200, separate(",\n", text)), some -> apply(
    (value concatenate("(", namesIn P, ") -> {", between(",", some), "}")) unsequence toSequence gens P,
    f -> promote(f, P)))

engineReads = P -> char P < 2^31 and all({toRaw, readRow, entriesOfRow, sparseMatrix}, f -> f =!= null) and try (
    byEngine(P, "-1180591620717411303424*x0^2,\n+3*x0") === {toRaw(-2^70 * P_0^2), toRaw(3 * P_0)}) else false

-- Entry k of the matrix is polynomial number `which`#k of the text, in row `rows`#k.
integerMatrix = (F, G, text, which, rows, lengths) -> (
    P := ring F;
    columns := splice toSequence apply(#lengths, j -> lengths#j : j);
    rows = itemsAt(toList(0 ..< numgens F), #columns, rows);
    if engineReads P
    then map(F, G, sparseMatrix(toRaw F, toRaw G, degree 1_P, rows, columns, itemsAt(byEngine(P, text), #columns, which), 0))
    else (
        listed := itemsAt(byInterpreter(P, text), #columns, which);
        map(F, G, apply(#listed, k -> (rows#k, columns#k) => listed#k))))

-- A map is a sum of layers. Each is a matrix of integers whose column j is divided by number j of the divisors,
-- and which may be imaginary.
matrixFrom = (F, G, layers) -> sum(layers, (integers, divisors, isImaginary) -> (
    (P, kk) := (ring F, coefficientRing ring F);
    A := integerMatrix splice(F, G, integers);
    if any(divisors, d -> d != 1)
    then A = A * map(G, G, apply(#divisors, j -> (j, j) => promote(if kk === QQ then 1 / divisors#j else 1_kk / divisors#j, P)));
    if isImaginary then promote(ii_kk, P) * A else A))

-- The complex of some maps, of which the first goes to the free module F. Before version 1.26, or with
-- OldChainComplexes, `res` returns a ChainComplex. Given a list, `complex` would copy the maps.
complexOf = (F, maps) -> (
    -- The trial is over an exact ring, since `res` warns over any other.
    isOld := isGlobalSymbol "chainComplex" and
        try toString class (value "res") (QQ(monoid [Variables => 1]))^1 == "ChainComplex" else false;
    if isOld then (if #maps > 0 then (value "chainComplex") maps else (value "res") F)
    else (value "complex")(if #maps > 0 then hashTable apply(#maps, i -> (i + 1, maps#i)) else F))

-- The maps over R. If the order of R is not ours, they are read in a ring that has ours.
resolutionFrom = (R, multidegrees, heftVector, rowDegrees, described) -> (
    flat := if instance(coefficientRing R, PolynomialRing) then first flattenRing R else R;
    P := (coefficientRing flat)(monoid [Variables => #multidegrees, Degrees => multidegrees, Heft => heftVector]);
    if flat === R and instance(R, PolynomialRing) and (options R).MonomialOrder === (options P).MonomialOrder then P = R;
    free := (T, i) -> if #rowDegrees#i == 0 then T^0 else T^(-rowDegrees#i);
    modules := apply(#rowDegrees, i -> free(P, i));
    maps := apply(#described, i -> matrixFrom(modules#i, modules#(i + 1), described#i));
    if P =!= R then (
        phi := map(R, P, generators(R, CoefficientRing => coefficientRing flat));
        maps = apply(#maps, i -> map(free(R, i), free(R, i + 1), phi maps#i)));
    complexOf(free(R, 0), maps))
