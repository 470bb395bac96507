-- The Macaulay2 half of m2bridge: the protocol. The other files add handlers.
--
-- For request number n, Python writes {name, arguments...} to the file "request" and types
--     m2bridgeServe n;
--     m2bridgeFinish n;
-- The first line writes JSON to the file "reply". An error abandons that line but not the second,
-- which undoes the request's side effects and prints the frame that ends the exchange.

newPackage("M2Bridge", Headline => "the server behind m2bridge", DebuggingMode => false)
export {"m2bridgeServe", "m2bridgeFinish", "m2bridgePostponed", "m2bridgePassing", "m2bridgeForget"}

workDirectory = getenv "M2BRIDGE_DIRECTORY"
frameToken = getenv "M2BRIDGE_TOKEN"
handlers = new MutableHashTable
undoList = {}
lastServed = 0

-- Core's unexported names differ between versions; a missing one is null.
internal = name -> (
    names := Core#"private dictionary";
    if names#?name then value names#name)

printFrame = word -> (
    stderr << flush;
    stdio << endl << "<" << frameToken << ":" << word << ">" << endl << flush;)

quoted = text -> concatenate("\"", replace("\"", "\\\\\"", replace("\\\\", "\\\\\\\\", text)), "\"")

-- Long text that has no quote and no backslash, and is not searched for any.
Verbatim = new SelfInitializingType of BasicList

toJSON = x -> (
    if instance(x, ZZ) or instance(x, Boolean) or x === null then toString x
    else if instance(x, String) then quoted x
    else if instance(x, Verbatim) then concatenate("\"", x#0, "\"")
    else if instance(x, HashTable)
    then concatenate("{", between(",", apply(pairs x, (k, v) -> quoted k | ":" | toJSON v)), "}")
    else concatenate("[", between(",", apply(toList x, toJSON)), "]"))

-- Bad input, as opposed to a failure: Python raises InputError with the text after the mark.
refuse = reason -> error("[input] " | reason)
refuseSize = reason -> error("[size] " | reason)

m2bridgeServe = n -> (
    request := value get(workDirectory | "request");
    reply := toJSON (handlers#(first request)) unsequence toSequence drop(request, 1);
    try (workDirectory | "reply") << reply << close
    else error("cannot write the reply; is the disk of " | workDirectory | " full?");
    lastServed = n;)

undoAll = () -> (scan(undoList, undo -> try undo()); undoList = {};)

m2bridgeFinish = n -> (
    undoAll();
    debuggingMode = stopIfError = false;
    printFrame(if lastServed === n then "ok" else "error");)

load "./packages.m2"
load "./evaluate.m2"
load "./resolved.m2"
load "./entries.m2"
load "./modules.m2"
load "./parts.m2"
load "./endings.m2"
load "./rings.m2"
load "./parameters.m2"
load "./gradings.m2"
load "./torsion.m2"
load "./weights.m2"
load "./export.m2"
load "./collector.m2"
load "./groebner.m2"
load "./families.m2"
load "./schreyer.m2"
load "./reduction.m2"
load "./quotients.m2"
load "./maps.m2"
load "./integers.m2"
load "./values.m2"
load "./migrations.m2"

printFrame("ready " | version#"VERSION")
endPackage "M2Bridge"
-- Until here, an error ends the process.
stopIfError = false
