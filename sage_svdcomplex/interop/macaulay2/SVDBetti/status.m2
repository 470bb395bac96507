-- How sure an answer is.
--
-- A table must be identical to the one that `betti` gives, so it cannot carry its status, and equal
-- tables cannot be told apart. The session notes, for each table, the answer to each question that had it.

if not session#?"answers" then session#"answers" = new MutableHashTable

weakestFirst = {"numerical", "checked", "proved"}

noteAnswer = (status, evidence) -> session#"last answer" = hashTable {"status" => status, "evidence" => stack lines evidence}

-- So that a call which fails, or has no status, is not credited with that of an earlier one.
forgetLastAnswer = () -> remove(session, "last answer")

-- The value of compute(). The calls that it makes are not the user's, so svdStatus() does not speak of them.
keepingLastAnswer = compute -> (
    earlier := if session#?"last answer" then session#"last answer";
    result := compute();
    if earlier === null then forgetLastAnswer() else session#"last answer" = earlier;
    result)

lastAnswer = () -> (
    if not session#?"last answer" then error("the last call left no status; expected an answer of svdBetti, " |
        "svdResolution, svdExceptionalPrimes, svdHomology or svdComplex");
    session#"last answer")

fieldBelow = R -> if isField R or R === ZZ then R else fieldBelow coefficientRing R

-- The evidence with one more line, which goes before the last: that one has the status.
withLine = (evidence, line) -> demark("\n", insert(-2, line, lines evidence))

-- The evidence, with a line that names the field of the ring. Ranks of integer matrices are those over QQ.
withField = (R, evidence) -> (
    kk := fieldBelow R;
    name := if kk === ZZ then "QQ, not ZZ: torsion is not seen"
        else if instance(kk, GaloisField) then "GF " | toString kk.order
        else if isFinitePrimeField kk then "ZZ/" | toString char kk
        else if instance(kk, InexactField) then (if instance(kk, RealField) then "RR_" else "CC_") | toString precision kk
        else toString describe kk;
    withLine(evidence, "Computed over " | name))

noteTable = (B, question, status, evidence) -> (
    answers := session#"answers";
    earlier := if answers#?B then select(answers#B, pair -> pair#0 != hash question) else {};
    answers#B = append(earlier, (hash question, noteAnswer(status, evidence))))

-- The answers that had this table, from the first to the last.
answersFor = B -> (
    B = new BettiTally from B;
    if not session#"answers"#?B then error "expected a table that svdBetti returned in this session";
    last \ session#"answers"#B)

svdStatus = method()

svdStatus BettiTally := String => B -> (
    found := select(weakestFirst, status -> any(answersFor B, answer -> answer#"status" == status));
    if #found > 1 then stderr << "-- warning: several inputs had this table, with the statuses "
        << demark(", ", found) << "; svdStatus() is that of the last call" << endl;
    first found)

installMethod(svdStatus, () -> (lastAnswer())#"status")

svdEvidence = method()

-- The evidence of the last call, and of each earlier one with another field, cut or status.
svdEvidence BettiTally := Net => B -> (
    texts := apply(reverse answersFor B, answer -> answer#"evidence");
    scope := text -> select(unstack text, line -> match("^(Computed over|Partial:|Status:) ", line));
    distinct := apply(unique(scope \ texts), lines' -> first select(1, texts, text -> scope text == lines'));
    stack between(stack {"", "An earlier call returned the same table:"}, distinct))

installMethod(svdEvidence, () -> (lastAnswer())#"evidence")
