-- Modules given by numbers alone.

fieldOf = (p, modulus) -> (
    if p == 0 then QQ
    else if p >= 2^64 then longPrimeField p
    else if #modulus == 0 then ZZ/p
    else (
        P := (ZZ/p)(monoid [Variables => 1]);
        GF(P / sum(#modulus, j -> modulus#j * P_0^j))))

scalarOf = (kk, c) -> (
    if not instance(kk, GaloisField)
    then return promote(numerator(c / 1), kk) / promote(denominator(c / 1), kk);
    if c < 0 then c = c % char kk;
    a := promote((ambient kk)_0, kk);
    sum(# modulusOf kk - 1, j -> (c // (char kk)^j % char kk) * a^j))

standardRing = (p, n) -> polynomialRing(fieldOf(p, {}), toList(n : 1))

rowOf = (R, polynomials) -> if #polynomials == 0 then map(R^1, R^0, 0) else matrix(R, {polynomials})

-- Pairwise, since adding terms one at a time takes quadratic time.
balancedSum = (R, summands) -> (
    while #summands > 1 do summands = apply(pack(2, summands), sum);
    if #summands == 0 then 0_R else summands#0)

polynomialOf = (R, termList) ->
    balancedSum(R, apply(termList, term -> scalarOf(coefficientRing R, last term) * R_(term#-2)))

matrixOf = (R, rows, columns) -> (
    if #columns == 0 or rows == 0 then return map(R^rows, R^0, 0);
    places := flatten apply(#columns, j -> apply(pairs partition(first, columns#j),
        (i, termList) -> (i, j) => polynomialOf(R, termList)));
    map(R^rows, , map(R^rows, R^(#columns), if #places == 0 then 0 else places)))

builders#"presentation" = (p, modulus, weights, shifts, columns) ->
    withRowDegrees(matrixOf(polynomialRing(fieldOf(p, modulus), weights), #shifts, columns), shifts)

-- The last exponents of a term are those of the parameters, which generate the field of coefficients:
-- freely, or as a root of the polynomial `minimal`.
builders#"presentation over a ring" = (p, modulus, parameters, minimal, multidegrees, skew, relations,
        shifts, columns, spanning) -> (
    (k, n) := (fieldOf(p, modulus), #multidegrees);
    A := k(monoid [Variables => parameters, VariableBaseName => "t"]);
    kk := if parameters == 0 then k else if #minimal == 0 then frac A else toField(A / polynomialOf(A, minimal));
    P := kk(monoid [Variables => n, Degrees => multidegrees, SkewCommutative => skew]);
    U := if parameters == 0 then P else k(monoid [Variables => n + parameters, SkewCommutative => skew]);
    phi := if parameters == 0 then identity
        else map(P, U, gens P | apply(gens A, t -> promote(promote(promote(t, ringUnder kk), kk), P)));
    moved := listed -> phi matrixOf(U, #shifts, listed);
    (moved if spanning === null then columns else drop(columns, spanning), phi matrixOf(U, 1, relations),
        if not member(null, shifts) then shifts, heft P, if spanning =!= null then moved take(columns, spanning)))

-- Those of one degree in a standard graded ring. Macaulay2 has no `basis` over a long prime field.
monomialsOf = (R, d) -> (
    if isLongPrimeField coefficientRing R then apply(compositions(numgens R, d), e -> R_e)
    else flatten entries basis(d, R))

-- A basis in echelon form. Over a long prime field there is no linear algebra but that of Groebner bases.
kernelBasis = A -> if isLongPrimeField ring A then gens gb syz A else matrix nullSpace mutableMatrix(A, Dense => true)

-- The forms of degree d whose coefficient vectors are killed by `conditions(exponent vectors)`.
-- With the monomials in ascending order, the echelon basis has distinct lead terms.
formsSatisfying = (R, d, conditions) -> (
    monomialList := sort monomialsOf(R, d);
    A := matrix(coefficientRing R, conditions apply(monomialList, m -> first exponents m));
    solutions := promote(kernelBasis A, R);
    apply(flatten entries(matrix {monomialList} * solutions), f -> 1 / leadCoefficient f * f))

-- From bases of an ideal's pieces, drop the forms whose lead terms lower degrees already give.
thinned = (R, forms) -> (
    leads := leadMonomial \ forms;
    if #forms == 0 or #unique leads < #leads then return rowOf(R, forms);
    needed := set (monomialIdeal leads)_*;
    rowOf(R, select(forms, f -> needed#?(leadMonomial f))))

builders#"apolar" = (p, n, termList) -> (
    R := standardRing(p, n);
    d := sum termList#0#0;
    -- Differentiating by x^e takes c x^e to c e!.
    moments := hashTable apply(termList,
        term -> (term#0, scalarOf(coefficientRing R, term#1) * product(term#0, k -> k!)));
    catalecticant := (k, columns) -> table(compositions(n, d - k), columns,
        (e, f) -> if moments#?(e + f) then moments#(e + f) else 0);
    forms := flatten apply(toList(1 .. d), k -> formsSatisfying(R, k, es -> catalecticant(k, es)));
    thinned(R, forms | monomialsOf(R, d + 1)))

-- The ideal is generated in degrees up to one past the first in which the points are independent.
builders#"points" = request -> (
    (p, pointList, modulus) := take(append(request, {}), 3);
    R := polynomialRing(fieldOf(p, modulus), toList(#(pointList#0) : 1));
    coordinates := applyTable(pointList, c -> scalarOf(coefficientRing R, c));
    if p > 0 then coordinates = unique apply(coordinates,
        point -> apply(point, c -> c / point#(first occupied point)));
    evaluation := es -> table(coordinates, es, (point, e) -> product(point, e, (c, k) -> c^k));
    (d, forms, independent, finished) := (0, {}, false, false);
    while not finished do (
        d = d + 1;
        vanishing := formsSatisfying(R, d, evaluation);
        forms = forms | vanishing;
        finished = independent;
        independent = #vanishing + #coordinates == binomial(numgens R - 1 + d, d));
    thinned(R, forms))
