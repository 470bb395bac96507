-- Dense matrices of real numbers, out of Macaulay2's engine and into it. `entries` and `map` spend most of
-- their time on looking up a conversion for each entry. These use Core's private functions instead, if this
-- version has them all.

coreNames = {"raw", "rawToRR", "rawFromNumber", "rawMatrix", "rawMatrix1", "rawSubmatrix", "rawReshape"}

core = hashTable for name in coreNames list
    if Core#"private dictionary"#?name then (name, value Core#"private dictionary"#name) else continue

hasShortcut = kk -> #core == #coreNames and instance(kk, RealField)

-- Writing a number leaves 500 bytes of garbage, and Macaulay2 keeps its heap so tight that collecting it
-- takes half the time. One large string, dropped at once, enlarges the heap for good.
hasRoom = false

makeRoomFor = count -> if count > 50000 and not hasRoom then (hasRoom = true; concatenate(10^8);)

-- The text of each row, with commas between the entries.
rowTexts = (f, write) -> (
    makeRoomFor(numrows f * numcols f);
    -- A mutable matrix is dense, so that Macaulay2 1.21 need not search its columns for each entry.
    (rows, writeEntry) := if hasShortcut ring f
        then (entries core#"raw" mutableMatrix f, write @@ (core#"rawToRR")) else (entries f, write);
    apply(rows, row -> concatenate between(",", apply(row, writeEntry))))

-- Reading a number costs the interpreter a hundred times what a character does. So a large matrix of doubles comes
-- as digits to this base, which have signs. The digit d is the character with the code `codeOfZero` + d. Larger
-- digits would gain nothing: Macaulay2 allocates each integer over 300 anew.
digitBase = 256
codeOfZero = 170

-- A dense row in the engine that has each digit at its code.
digitsByCode = memoize(() -> core#"raw" mutableMatrix(
    matrix(RR_53, {toList(-codeOfZero .. digitBase // 2)}), Dense => true))

-- A real matrix of integers times 2^power, plus the `rest`, which is a sparse list. Each text has one digit of every
-- integer, column by column, and the first has the highest. Each partial sum is a double, so nothing is rounded.
fromDigits = (height, width, texts, power, rest) -> (
    kk := RR_53;
    (F, G) := (kk^height, kk^width);
    scalar := x -> core#"rawFromNumber"(core#"raw" kk, x);
    digitsIn := text -> core#"rawSubmatrix"(digitsByCode(), 1 : 0, toSequence utf8 text);
    integers := digitsIn first texts;
    for text in drop(texts, 1) do integers = scalar digitBase * integers + digitsIn text;
    row := core#"rawMatrix"(scalar((2_kk)^power) * integers);
    A := map(kk, core#"rawReshape"(row, core#"raw" F, core#"raw" G));
    if #rest == 0 then A else A + map(F, G, rest))

-- `map(F, G, rows)`, where the third argument may also be 0 or a sparse list. Or it is a pair, for the real and the
-- imaginary part: each is null, or the last three arguments of `fromDigits`.
quickMap = (F, G, rows) -> (
    kk := ring F;
    if instance(rows, Sequence) then (
        parts := apply(rows, part -> if part === null then map(F, G, 0)
            else map(F, G, promote(fromDigits splice(numgens F, numgens G, part), kk)));
        return if rows#1 === null then parts#0 else parts#0 + ii_kk * parts#1);
    if not (hasShortcut kk and instance(rows, List) and instance(rows#0, List)) then return map(F, G, rows);
    (rawRing, fromNumber) := (core#"raw" kk, core#"rawFromNumber");
    numbers := apply(toSequence flatten rows, x -> fromNumber(rawRing, x));
    map(F, G, map(kk, core#"rawMatrix1"(core#"raw" F, numgens G, numbers, 0))))
