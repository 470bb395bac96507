-- Rings whose DegreeGroup has relations. A table keeps the degrees modulo torsion, which are vectors of integers.

-- The rows of a matrix that takes a multidegree of S to its class modulo torsion. Where the relations involve only
-- some of the coordinates, and make those finite, it keeps the others.
torsionProjection = S -> (
    relations' := presentation degreeGroup S;
    dual' := syz transpose relations';
    free := positions(entries relations', row -> all(row, c -> c == 0));
    if #free == numcols dual' then (entries id_(ZZ^(numrows relations')))_free else entries transpose dual')

-- Matrices over one ring, or null, moved to a copy of it that has the degrees modulo torsion.
withoutTorsion = matrices -> (
    S := ring matrices#0;
    isGraded := (instance(S, PolynomialRing) or instance(S, QuotientRing)) and not isField S and degreeLength S > 0;
    if not isGraded or isFreeModule degreeGroup S then return matrices;
    projection := torsionProjection S;
    if #projection == 0 then refuse "the DegreeGroup of this ring is finite; expected degrees that are positive for some heft vector";
    projected := listed -> apply(listed, d -> apply(projection, row -> sum(row, d, times)));
    (A, toFlat) := flattenRing(S, CoefficientRing => if isOverIntegers S then ZZ else fieldUnder S);
    P := if instance(A, QuotientRing) then ambient A else A;
    if isWeylAlgebra P or (options P).Inverses then return matrices;  -- `flattened` refuses these
    T := ringLike(P, coefficientRing P, projected degrees P, heftModuloTorsion(S, projection, projected degrees P));
    if P =!= A then T = T / (map(T, P, vars T)) ideal A;
    move := map(T, A, vars T, DegreeMap => d -> first projected {d});
    -- The degrees that Macaulay2 gives to the columns over such a ring can be wrong, so they are found anew.
    apply(matrices, f -> if f =!= null then map(T^(-projected degrees target f), , move toFlat f)))

-- The heft vector that gives each variable the weight it has in S, if there is one; otherwise Macaulay2's choice.
heftModuloTorsion = (S, projection, multidegrees) -> (
    if heft S === null then return heftOf multidegrees;
    (own, inclusion) := (transpose matrix {heft S}, transpose matrix projection);
    if own % inclusion == 0 then flatten entries(own // inclusion) else heftOf multidegrees)
