-- The Python process, and one call to it. ../server.py is the other end, and describes the protocol.

protocol = 3
endOfMessage = ascii {4}

-- Starting and ending ---------------------------------------------------------------------------

shellWord = text -> concatenate("'", demark("'\\''", separate("'", text)), "'")

-- Python puts the current folder on its path, where a user's random.py would be taken for its own.
-- The option -P, which prevents that, needs Python 3.11.
startOfServer = concatenate("import sys; sys.path[:] = filter(None, sys.path); ",
    "from sage_svdcomplex.interop.macaulay2.server import main; main()")

command = () -> (
    -- Python starts a Macaulay2 of its own: this one, unless the user has named another.
    here := if prefixDirectory =!= null then prefixDirectory | "bin/M2";
    setting := if getenv "M2BRIDGE_EXECUTABLE" == "" and here =!= null and fileExists here
        then "export M2BRIDGE_EXECUTABLE=" | shellWord here | "; ";
    -- Until the server heeds it, Ctrl-C would only print a traceback.
    concatenate(setting, "trap '' INT; exec ", shellWord python(), " -c ", shellWord startOfServer))

-- A caller is a thread of a process. Each has a connection of its own, so that tasks and forks never
-- read one another's answers. A connection has a "pipe", and is "busy" until its call is answered.
threadVariable threadName
threadName = null

caller = () -> (
    if threadName === null then threadName = new MutableHashTable;
    (processID(), threadName))

disconnect = who -> if session#"connections"#?who then (
    pipe := session#"connections"#who#"pipe";
    remove(session#"connections", who);
    try kill pipe;
    try close pipe;)

disconnectAll = () -> for who in keys session#"connections" do if who#0 == processID() then disconnect who

if session#?"connections" then disconnectAll() else (
    session#"connections" = new MutableHashTable;
    addEndFunction disconnectAll)

-- Messages --------------------------------------------------------------------------------------

send = (pipe, text) -> try (pipe << text << flush; true) else false

-- The reply to a message, or null if Python has ended. Ctrl-C makes `read` fail; Macaulay2 then raises
-- its own interrupt, which no `try` catches.
replyTo = (pipe, message) -> (
    if not send(pipe, message | endOfMessage) then return null;
    pieces := while true list (
        piece := try read pipe else "";
        if piece == "" then return null;
        if last piece == endOfMessage then break;
        -- Only a pulse wants an answer. A long reply comes in thousands of pieces.
        if first piece == "\n" then send(pipe, "\n");
        piece);
    concatenate(pieces, substring(piece, 0, #piece - 1)))

isReadyForCall = connection -> not connection#"busy" and replyTo(connection#"pipe", "") =!= null

-- Starts the caller's Python if it has none, and does not wait for it.
startPython = () -> if not session#"connections"#?(caller()) then
    session#"connections"#(caller()) = new MutableHashTable from {"pipe" => openInOut("!" | command()), "busy" => false}

-- The caller's connection; a new one, if its Python has ended or its last call was interrupted.
connect = () -> (
    (connections, who) := (session#"connections", caller());
    if connections#?who and isReadyForCall connections#who then return connections#who;
    disconnect who;
    startPython();
    if isReadyForCall connections#who then return connections#who;
    disconnect who;
    error concatenate("cannot run sage-svdcomplex with the Python ", python(),
        "; if that has moved, load the package again by value get \"!svdcomplex m2\""))

-- Long text that has no quote and no backslash, and is not searched for any.
PlainText = new SelfInitializingType of BasicList

toJSON = x -> (
    if instance(x, ZZ) or instance(x, Boolean) or x === null then toString x
    else if instance(x, PlainText) then ("\"", x#0, "\"")
    else if instance(x, QQ) or instance(x, RR) and isFinite x then (
        digits := replace("p[0-9]+", "", toExternalString abs toRR(53, x));
        (if x < 0 then "-", if digits#0 == "." then "0", digits))
    else if instance(x, HashTable)
    then ("{", between(",", apply(pairs x, (key, y) -> (toJSON toString key, ":", toJSON y))), "}")
    else if instance(x, List) then ("[", between(",", toJSON \ x), "]")
    else ("\"", replace("[\\\\\"]", "\\\\$&", replace(endOfMessage, " ", toString x)), "\""))

-- The source in a reply, and the list of texts that follow it, or null; see ../calls.py.
withAttachments = reply -> (
    found := regex("\\)\\x03([^\\x03]*)\\x03", reply);
    if found === null then return (reply, null);
    makeRoomFor(#reply // 20);
    start := sum toList found#0;
    (substring(reply, 0, found#0#0 + 1),
        apply(value substring(found#1, reply), n -> first(substring(reply, start, n), start = start + n))))

-- Has Python do one of the calls in ../calls.py. A result over a finite field comes back over kk.
-- If Python refuses, the value is that of the function `refused` at the reason.
askPython = (name, kk, arguments, refused) -> (
    forgetLastAnswer();
    request := concatenate toJSON hashTable {
        "protocol" => protocol, "call" => name, "reads digits" => hasShortcut RR_53, "arguments" => hashTable arguments};
    while true do (
        connection := connect();
        connection#"busy" = true;
        reply := replyTo(connection#"pipe", request);
        if reply === null then (
            disconnect caller();
            error "svdcomplex: Python ended during the call, perhaps for lack of memory");
        connection#"busy" = false;
        (code, attached) := withAttachments reply;
        (outcome, content) := value code;
        if outcome == "answer"
        then return if attached === null then content(kk, quickMap) else (content(kk, quickMap)) attached;
        if outcome == "error" then return refused content))

callPython = (name, kk, arguments) -> askPython(name, kk, arguments, reason -> error("svdcomplex: " | reason))
