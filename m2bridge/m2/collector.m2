-- Pausing the garbage collector. Macaulay2 has no command for that, so we call the collector's own
-- library, through functions that are internal to Core.

-- A call of the C function with this name, which takes and returns nothing; null if it is not found.
procedureNamed = name -> try (
    address := (internal "dlsym") name;
    signature := (internal "ffiPrepCif")(internal "ffiVoidType", {});
    () -> (internal "ffiCall")(signature, address, 8, {}))

(pauseCollector, resumeCollector) = procedureNamed \ ("GC_disable", "GC_enable")

canPauseCollector = pauseCollector =!= null and resumeCollector =!= null

-- The value of compute(), during which no memory is collected.
withoutCollection = compute -> (
    pauseCollector();
    paused := true;
    resume := () -> if paused then (paused = false; resumeCollector());
    undoList = prepend(resume, undoList);
    first(compute(), resume()))
