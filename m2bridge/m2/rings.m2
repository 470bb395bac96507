-- The user's ring as polynomials over a field, some of them skew, modulo relations.

-- Macaulay2 has ZZ/p only below 2^64, but it computes in a quotient of ZZ[] that is declared a field.
longPrimeField = p -> (
    A := ZZ(monoid [Variables => 0, DegreeRank => 0]);
    kk := toField(A / ideal(p * 1_A));
    kk#"long prime" = true;
    kk)

isLongPrimeField = kk -> kk#?"long prime"

isCoefficientField = kk -> isLongPrimeField kk or
    kk === QQ or isFinitePrimeField kk or instance(kk, GaloisField) or instance(kk, InexactField)

fieldUnder = S -> (
    if isField S then return S;
    if S === ZZ or instance(S, QuotientRing) and ambient S === ZZ then refuse concatenate(
        "the coefficients lie in ", if S === ZZ then "ZZ" else "ZZ/" | toString char S,
        ", which is no field; define the ring over QQ, or over ZZ/p for a prime p");
    if toString class S == "LocalRing" then refuse(
        "this is a local ring, which has no grading; if the ideal is homogeneous, define it in the " |
        "polynomial ring, where it has the same Betti numbers");
    if not instance(S, PolynomialRing) and not instance(S, QuotientRing) then refuse concatenate(
        "this ring is ", kindOf S, "; expected a polynomial ring, an exterior algebra or a quotient of one");
    fieldUnder if instance(S, QuotientRing) then ambient S else coefficientRing S)

skewVariables = P -> if isCommutative P then {} else positions(gens P, x -> x^2 == 0)

ringLike = (P, kk, multidegrees, heftVector) -> kk(monoid [Variables => numgens P,
    Degrees => multidegrees, Heft => heftVector, SkewCommutative => skewVariables P])

-- Macaulay2's ideals are left ideals. This row generates the two-sided ideal of the entries of the given one.
-- An entry commutes with a skew variable up to sign, unless it has both even and odd terms.
twoSided = row -> (
    P := ring row;
    if isCommutative P then return row;
    skew := select(generators(P, CoefficientRing => fieldUnder P), x -> x^2 == 0);
    row | rowOf(P, flatten for g in flatten entries row list for x in skew list
        if g * x == x * g or g * x == -x * g then continue else g * x))

-- For the cokernel of f, or for the submodule of it that the columns of `spanning` span if that is not null:
-- f lifted to a polynomial ring over a field, the relations of its ring as a row, the degrees of its rows, the
-- heft vector, and `spanning` lifted.
flattened = (f, spanning) -> (
    S := ring f;
    kk := fieldUnder S;
    if S === kk then refuse("this ring is the field " | toString kk | "; expected at least one variable");
    (A, phi) := if instance(S, PolynomialRing) and coefficientRing S === kk then (S, identity)
        else flattenRing(S, CoefficientRing => kk);
    P := if instance(A, QuotientRing) then ambient A else A;
    if numgens P == 0 then refuse "expected a polynomial ring with at least one variable";
    if isWeylAlgebra P then refuse "this is a Weyl algebra; expected a commutative ring or an exterior algebra";
    if (options P).Inverses then refuse "the variables of this ring are invertible; define it without Inverses";
    lifted := g -> if P === S or g === null then g else lift(phi g, P);
    (lifted f, if P === A then map(P^1, P^0, 0) else presentation A, degrees target f, heft S, lifted spanning))
