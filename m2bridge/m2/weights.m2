-- Saying why a presentation is not homogeneous, and for which degrees it would be.

-- Positive degrees for the variables that make these matrices homogeneous, once their rows are shifted; or null.
-- Any two terms of a column give a linear equation for the degrees of the variables and of the rows.
weightsThatFit = matrices -> (
    f := directSum matrices;
    (n, m) := (numgens ring f, numrows f);
    -- Finding a positive solution takes exponential time.
    if n > 24 or m > 100 then return null;
    equations := unique flatten for column in entries transpose f list (
        listed := flatten apply(occupied column, i -> apply(exponents column#i, e -> e | apply(m, j -> if j == i then 1 else 0)));
        apply(listed, e -> e - listed#0));
    E := matrix equations;
    solutions := mingens image (syz(transpose E * E))^(toList(0 ..< n));
    found := if solutions != 0 then heft QQ(monoid [Variables => n, Degrees => entries solutions]);
    if found === null then return null;
    weights := apply(entries solutions, d -> sum(found, d, times));
    weights // gcd weights)

-- Names the first column of the matrices, given with their names, that has terms of two degrees in one entry.
refuseInhomogeneous = (expected, named, multidegrees) -> (
    P := ring last first named;
    shown := d -> toString if #d == 1 then d#0 else d;
    -- Sage's variables, and those of svdBetti, arrive without their names.
    hasNames := not match("^(p|xR[0-9]+)_", toString P_0);
    culprits := flatten for pair in named list for j to numcols pair#1 - 1 list (
        mixed := select(1, flatten entries pair#1_{j}, g -> #degreesIn(g, multidegrees) > 1);
        if #mixed == 0 then continue else (pair#0 | " " | toString(j + 1), mixed#0));
    cause := if #culprits == 0 then "no degrees of the rows fit all columns" else (
        (name, g) := culprits#0;
        (name, if hasNames and size g <= 6 then (", with ", toString g, ","), " has terms of degrees ",
            demark(" and ", shown \ take(degreesIn(g, multidegrees), 2))));
    weights := weightsThatFit(last \ named);
    refuse concatenate(expected, ", but ", cause, if weights =!= null then (
        "; all are homogeneous if the variables have the degrees ", demark(", ", toString \ weights),
        " (give degrees=[", demark(", ", toString \ weights), "])")))
