-- A resolution over a ring with relations, skew variables or a field that has generators. Only a saved resolution
-- has this file, after polynomials.m2.

-- The `images` are the elements of the ring of F that the variables of the text stand for. One more variable
-- makes the text homogeneous, and stands for 1.
evaluatedMatrix = (F, G, images, layers) -> (
    R := ring F;
    (integers, divisors, isImaginary) := first layers;
    P := ZZ(monoid [Variables => #images + 1]);
    phi := map(R, P, append(apply(images, g -> promote(g, R)), 1_R));
    A := map(F, G, phi integerMatrix splice(P^(numgens F), P^(numgens G), integers));
    if all(divisors, d -> d == 1) then A
    else A * map(G, G, apply(#divisors, j -> (j, j) => promote(1 / divisors#j, R))))

-- The ring R modulo a row of polynomials, which is its length and its layers; R itself for null.
quotientByRow = (R, images, row) -> if row === null then R
    else R / ideal flatten entries evaluatedMatrix(R^1, R^(row#0), images, row#1)

-- QQ or a finite field, and a list with its generator if it has one.
constantField = (p, modulus, name) -> (
    if #modulus == 0 then return (if p == 0 then QQ else ZZ/p, {});
    P := (ZZ/p)(monoid [Variables => {name}]);
    k := GF(P / sum(#modulus, j -> modulus#j * P_0^j));
    (k, {promote((ambient k)_0, k)}))

-- The field that some parameters generate over the constants, and all its generators.
fieldWithParameters = (k, constants, names, equations) -> (
    if #names == 0 then return (k, constants);
    A := k(monoid [Variables => names]);
    images := gens A | apply(constants, c -> promote(c, A));
    B := quotientByRow(A, images, equations);
    kk := if dim B == 0 then toField B else frac B;
    (kk, apply(images, g -> promote(promote(g, B), kk))))

-- The complex. `field` is what `fieldWithParameters` gives, and `variables` is the monoid of the ring.
presentedResolution = (field, variables, relations, rowDegrees, described) -> (
    (kk, ofField) := field;
    S := kk variables;
    images := gens S | apply(ofField, c -> promote(c, S));
    R := quotientByRow(S, images, relations);
    modules := apply(rowDegrees, listed -> if #listed == 0 then R^0 else R^(-listed));
    complexOf(modules#0, apply(#described, i -> evaluatedMatrix(modules#i, modules#(i + 1), images, described#i))))
