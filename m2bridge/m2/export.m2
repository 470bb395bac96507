-- Writing matrices out. Big numbers travel as strings.

-- The coefficients of the polynomial that defines GF(p^k), constant first; {} for other fields.
modulusOf = kk -> (
    if not instance(kk, GaloisField) then return {};
    g := (ideal ambient kk)_0;
    cs := hashTable listForm(g // leadCoefficient g);
    apply(1 + first max keys cs, j -> if cs#?{j} then lift(cs#{j}, ZZ) % char kk else 0))

factsOf = kk -> {
    "precision" => if instance(kk, InexactField) then precision kk,
    "characteristic" => toString char kk,
    "modulus" => modulusOf kk}

-- The element c_0 + c_1 a + ... of GF(p^k) is written as the integer c_0 + c_1 p + ...
scalarText = c -> (
    kk := ring c;
    if instance(kk, GaloisField) then toString sum(listForm lift(lift(c, ambient kk), ambient ambient kk),
        (e, d) -> (lift(d, ZZ) % char kk) * (char kk)^(e#0))
    else if instance(c, CC) then scalarText realPart c | " " | scalarText imaginaryPart c
    else if instance(c, RR) then (
        if isFinite c then replace("p[0-9]+", "", toExternalString c) else refuse "a coefficient is not finite")
    else if kk === QQ or kk === ZZ then toString c
    else toString lift(c, ZZ))

-- Whether the engine prints the elements of a field as plain numbers.
isPrintable = kk -> not (instance(kk, GaloisField) or isLongPrimeField kk or internal "raw" === null)

printingRing = memoize(kk -> kk(monoid [Variables => 1, DegreeRank => 0]))

-- A matrix of scalars as one polynomial a column, with the entry of row i at the power i + 2 so
-- that every term shows its exponent. The engine prints these fifty times faster than `entries`
-- lists them.
sparseText = m -> (
    kk := ring m;
    if m == 0 then return "";
    if not isPrintable kk
    then return demark(" ", apply(nonzeroEntries m, column -> if #column == 0 then "0"
        else demark("+", apply(column, (i, c) -> scalarText c | "p_0^" | toString(i + 2)))));
    P := printingRing kk;
    Verbatim {toString (internal "raw") summedRows(promote(m, P), i -> P_0^(i + 2))})

-- A matrix of polynomials as columns of terms {row, exponents, coefficient}.
termsOf = f -> apply(nonzeroEntries f,
    column -> flatten apply(column, (i, g) -> apply(listForm g, (e, c) -> {i, e, scalarText c})))

-- Each column as one polynomial, with a last variable whose exponent is the row. Then no zero is printed.
folded = f -> (
    R := ring f;
    T := (coefficientRing R)(monoid [Variables => numgens R + 1]);
    g := map(T^(numrows f), T^(numcols f), (map(T, R, take(gens T, numgens R))) f);
    summedRows(g, i -> T_(numgens R)^i))

isWorthFolding = f -> numrows f > 50 and numrows f * numcols f > 20000

termCount = f -> sum(flatten entries if isWorthFolding f then folded f else f, size)

-- The number of columns, the entries, and whether they are folded. The engine prints them a hundred times
-- faster than termsOf.
polynomialsOf = f -> (
    if f == 0 or not isPrintable coefficientRing ring f
    then return {numcols f, termsOf f, false};
    {numcols f, Verbatim {toString (internal "raw") if isWorthFolding f then folded f else f}, isWorthFolding f})

handlers#"polynomials" = number -> polynomialsOf records#number#"presentation"

handlers#"terms" = number -> termsOf records#number#"presentation"

-- The value of a program as matrices of scalars, each with the degree of its source.
handlers#"matrices" = (text, directory, name) -> (
    X := lastValueOf(text, directory, name);
    if instance(X, Matrix) or instance(X, MutableMatrix) then X = {X};
    maps := if instance(X, VisibleList) and all(X, f -> instance(f, Matrix) or instance(f, MutableMatrix))
        then apply(#X, k -> (k + 1, if instance(X#k, Matrix) then X#k else matrix X#k))
        else if isComplex X
        then apply(toList(min X + 1 .. max {min X + 1, max X}), i -> (i, X.dd_i))
        else refuse("expected a matrix, a list of matrices or a complex, but the value is "
            | kindOf X);
    apply(maps, (i, f) -> (
        kk := ring f;
        if not (kk === ZZ or isCoefficientField kk) or not isFreeModule target f or not isFreeModule source f
        then refuse concatenate("expected matrices of numbers, but the map from degree ", toString i,
            " is over ", toString kk);
        columns := if isSparse f then nonzeroEntries f;
        hashTable(factsOf kk | {"degree" => i, "shape" => {numrows f, numcols f},
            "rows" => if columns =!= null then applyTable(columns, first),
            "entries" => apply(if columns === null then flatten entries f else last \ flatten columns, scalarText)}))))
