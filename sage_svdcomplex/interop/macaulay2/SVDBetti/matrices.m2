-- Complexes of vector spaces, in the form that ../matrices.py reads.

isRingOfNumbers = kk -> kk === ZZ or kk === QQ or isFinitePrimeField kk or
    instance(kk, GaloisField) or instance(kk, RealField) or instance(kk, ComplexField)

-- The ring of numbers that R is an algebra over; null if there is none.
numbersOf = R -> if isRingOfNumbers R then R else if not isField R then try numbersOf coefficientRing R

-- From the user's object to matrices of numbers ----------------------------------------------------

-- A complex tensored with the residue field is still over the ring R. Its terms are sums of copies of
-- R/m, where the variables generate m, and only the constant terms of its maps count.
overResidueField = maps -> (
    R := ring maps#0;
    kk := numbersOf R;
    if kk === null then error "expected coefficients in ZZ, QQ, a finite field, RR or CC";
    variables := generators(R, CoefficientRing => kk);
    m := ideal matrix(R, {variables});
    constantTerms := map(kk, R, toList(#variables : 0_kk));
    isSumOfResidueFields := M -> constantTerms presentation M == 0 and m * M == 0;
    if m == 1 or not all(prepend(target maps#0, source \ maps), isSumOfResidueFields)
    then error concatenate("expected a complex of vector spaces, but this one is over ", toString R,
        "; tensor it with the residue field, as in C ** coker vars ring C");
    apply(maps, f -> map(kk^(numrows f), kk^(numcols f), constantTerms cover f)))

-- The lowest degree of a complex or a list of matrices, and its maps as matrices of numbers.
mapsOf = C -> (
    if not (isComplex C or instance(C, List) and #C > 0 and all(C, f -> instance(f, Matrix)))
    then error "expected a complex, or a list of matrices";
    lowest := if instance(C, List) then 0 else min C;
    maps := if instance(C, List) then C else for i from lowest + 1 to max {lowest + 1, max C} list C.dd_i;
    if not same(ring \ maps) then error "expected matrices over one ring";
    if not isRingOfNumbers ring maps#0 then return (lowest, overResidueField maps);
    if not all(maps, f -> isFreeModule source f and isFreeModule target f)
    then error "expected maps between free modules; prune the complex first";
    (lowest, maps))

-- Writing them down ---------------------------------------------------------------------------------

-- A polynomial in one variable over ZZ/p as its coefficients, constant first.
digitsOf = g -> (
    p := char ring g;
    terms := hashTable apply(listForm g, (e, c) -> (e#0, lift(c, ZZ) % p));
    for j to max keys terms list if terms#?j then terms#j else 0)

-- The function that writes the elements of kk. In GF(p^k), c_0 + c_1 a + ... is c_0 + c_1 p + ...
numberWriter = kk -> (
    if instance(kk, RealField) then toExternalString
    else if instance(kk, ComplexField)
    then c -> (toExternalString realPart c, " ", toExternalString imaginaryPart c)
    else if instance(kk, GaloisField) then c -> if c == 0 then "0" else (
        digits := digitsOf lift(lift(c, ambient kk), ambient ambient kk);
        toString sum(#digits, j -> digits#j * (char kk)^j))
    else if char kk > 0 then c -> toString lift(c, ZZ)
    else toString)

describeMatrix = (degree, f) -> (
    kk := ring f;
    columns := if isSparse f then nonzeroEntries f;
    write := numberWriter kk;
    texts := if columns =!= null then apply(flatten columns, write @@ last)
        else if numrows f * numcols f == 0 then {} else rowTexts(f, write);
    hashTable {
        "degree" => degree,
        "shape" => {numrows f, numcols f},
        "precision" => if instance(kk, InexactField) then precision kk,
        "characteristic" => char kk,
        "modulus" => if instance(kk, GaloisField) then (
            g := (ideal ambient kk)_0;
            digitsOf(g // leadCoefficient g)) else {},
        "rows" => if columns =!= null then applyTable(columns, first),
        "entries" => PlainText {between(",", texts)}})

describeMaps = (lowest, maps) -> apply(#maps, k -> describeMatrix(lowest + k + 1, maps#k))
