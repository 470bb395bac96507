-- An ideal or a module as a Macaulay2 program that builds it again. The program has numbers only: the
-- user's names stay here.
--
-- A ring is written down as a *copy*. That has the "lines" that define it, the "name" that they give it,
-- and a function "element" from the ring's elements to their text.

load "./entries.m2"
load "./printed.m2"

-- The lines `below` define the rings that this one is made from. `element` takes the new name first.
newCopy = (below, definition, element) -> (
    name := "R" | toString(#below);
    hashTable {"lines" => append(below, concatenate(name, " = ", definition, "\n")),
        "name" => name, "element" => element name})

numbersCopy = (definition, text) -> newCopy({}, definition, name -> c -> ("(", text c, ")"))

promoted = (base, g, name) -> ("promote(", base#"element" g, ", ", name, ")")

-- A ring made from another by GF, toField or a quotient; `down` takes an element back to that one.
derivedCopy = (base, definition, down) ->
    newCopy(base#"lines", definition, name -> c -> promoted(base, down c, name))

listText = items -> ("{", between(", ", items), "}")

-- Each addition copies the sum so far, so a long sum is made of short ones.
sumText = terms -> (
    if #terms > 8 then sumText apply(pack(8, terms), sumText) else ("(", between(" + ", terms), ")"))

copyOf = method()

copyOf Ring := R -> (
    if R === ZZ or R === QQ then numbersCopy(toString R, toString)
    else error concatenate("expected a polynomial ring or a quotient of one, but ", toString R, " is a ",
        synonym class R))

copyOf RealField := R -> numbersCopy("RR_" | toString precision R, toExternalString)

copyOf ComplexField := R -> numbersCopy("CC_" | toString precision R, toExternalString)

copyOf GaloisField := R -> (
    base := copyOf ambient R;
    derivedCopy(base, "GF " | base#"name", c -> lift(c, ambient R)))

copyOf FractionField := R -> (
    base := copyOf last R.baseRings;
    newCopy(base#"lines", "frac " | base#"name", name -> c -> (
        "(", promoted(base, numerator c, name), " / ", promoted(base, denominator c, name), ")")))

isTower = R -> (
    A := coefficientRing R;
    (instance(A, PolynomialRing) or instance(A, QuotientRing)) and not isField A)

-- A tower is flattened, since the degrees of its lower variables come from a function of the user's.
flattenedCopy = R -> (
    (flat, toFlat) := flattenRing R;
    base := copyOf flat;
    merge(base, hashTable {"element" => g -> base#"element" toFlat g}, last))

copyOf QuotientRing := R -> (
    if ambient R === ZZ then return numbersCopy("ZZ/" | toString char R, c -> toString lift(c, ZZ));
    if isTower R then return flattenedCopy R;
    relations := presentation R;
    base := copyOf ring relations;
    derivedCopy(base, (base#"name", " / ideal ", listText(base#"element" \ first entries relations)),
        g -> lift(g, ring relations)))

copyOf PolynomialRing := R -> (
    kk := coefficientRing R;
    if R.?toField then (
        field := copyOf kk;
        return derivedCopy(field, "toField " | field#"name", c -> lift(c, kk)));
    if isTower R then return flattenedCopy R;
    if (options R).Inverses then error "expected a polynomial ring, but this one has inverses of its variables";
    if not isCommutative R and (options R).WeylAlgebra =!= {}
    then error "expected a commutative ring or an exterior algebra, but this one is a Weyl algebra";
    base := copyOf kk;
    settings := {
        ("Variables => ", toString numgens R),
        ("VariableBaseName => symbol x", base#"name"),
        if degreeLength R == 0 then "DegreeRank => 0" else ("Degrees => ", toString degrees R),
        if not isFreeModule degreeGroup R then ("DegreeGroup => cokernel matrix ", toString entries presentation degreeGroup R),
        if heft R =!= null then ("Heft => ", toString heft R),
        if not isCommutative R then ("SkewCommutative => ", toString R.SkewCommutative)};
    coefficient := base#"element";
    newCopy(base#"lines", (base#"name", "(monoid [", between(", ", delete(null, settings)), "])"),
        name -> g -> if g == 0 then ("0_", name)
            else sumText apply(listForm g, (e, c) -> (coefficient c, "*", name, "_", toString e))))

-- The entries of a nonzero matrix, as `map` takes them. A sparse matrix has each distinct entry once, and then for
-- each place its row, its column and the number of its entry.
entriesText = (f, element) -> (
    if not isSparse f then return listText apply(entries f, row -> listText apply(row, element));
    columns := nonzeroEntries f;
    listed := last \ flatten columns;
    distinct := unique listed;
    numberOf := hashTable apply(#distinct, k -> (distinct#k, k));
    integers := numbers -> ("{", between(",", toString \ numbers), "}");
    ("((E, I, J, K) -> apply(#K, k -> (I#k, J#k) => E#(K#k)))(", between(", ", {
        listText apply(distinct, element),
        integers(first \ flatten columns),
        integers flatten apply(#columns, j -> toList(#columns#j : j)),
        integers apply(listed, g -> numberOf#g)}), ")"))

programOf = X -> (
    R := ring X;
    if isField R or R === ZZ
    then error("expected a polynomial ring or a quotient of one, but the ring is " | toString R);
    copy := copyOf R;
    free := F -> if numgens F == 0 then (copy#"name", "^0") else (copy#"name", "^", toString(-degrees F));
    mapText := f -> ("map(", free target f, ", ", free source f, ", ",
        if f == 0 then "0" else entriesText(f, copy#"element"), ")");
    -- A submodule stays in its free module, whose degrees decide those of its generators.
    concatenate(copy#"lines", if instance(X, Ideal) then ("ideal ", mapText gens X)
        else if X.?generators then ("subquotient(", mapText gens X, ", ", mapText relations X, ")")
        else ("cokernel ", mapText relations X)))
