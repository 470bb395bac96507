-- How sure an answer is.
--
-- A table must be identical to the one that `betti` gives, so it cannot carry its status, and equal
-- tables cannot be told apart. The session notes, for each table, its status for each input that had it.

if not session#?"statuses" then session#"statuses" = new MutableHashTable
if not session#?"evidence" then session#"evidence" = new MutableHashTable

weakestFirst = {"numerical", "checked", "proved"}

noteStatus = status -> session#"last status" = status

noteTable = (B, input, status, evidence) -> (
    session#"evidence"#B = session#"last evidence" = stack lines evidence;
    statuses := session#"statuses";
    if not statuses#?B then statuses#B = new MutableHashTable;
    statuses#B#(hash input) = noteStatus status)

svdStatus = method()

svdStatus BettiTally := String => B -> (
    B = new BettiTally from B;
    if not session#"statuses"#?B then error "expected a table that svdBetti returned in this session";
    found := select(weakestFirst, status -> member(status, values session#"statuses"#B));
    if #found > 1 then stderr << "-- warning: several inputs had this table, with the statuses "
        << demark(", ", found) << "; svdStatus() is that of the last call" << endl;
    first found)

installMethod(svdStatus, () -> (
    if not session#?"last status" then error "expected a call of svdBetti, svdHomology or svdComplex first";
    session#"last status"))

svdEvidence = method()

-- If several inputs had this table, that of the last.
svdEvidence BettiTally := Net => B -> (
    B = new BettiTally from B;
    if not session#"evidence"#?B then error "expected a table that svdBetti returned in this session";
    session#"evidence"#B)

installMethod(svdEvidence, () -> (
    if not session#?"last evidence" then error "expected a call of svdBetti first";
    session#"last evidence"))
