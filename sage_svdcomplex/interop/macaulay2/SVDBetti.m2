newPackage("SVDBetti",
    Version => first lines get(currentFileDirectory | "SVDBetti/version.txt"),
    Headline => "Betti tables and the singular value decomposition of complexes, by sage-svdcomplex",
    Keywords => {"Homological Algebra"},
    Configuration => {"python" => ""},
    AuxiliaryFiles => true,
    PackageExports => {"Complexes", "LLLBases"})  -- the second for the name Threshold

export {"svdBetti", "svdResolution", "svdExceptionalPrimes", "svdStatus", "svdEvidence", "svdStrands", "svdTakeOver",
    "svdExceptionalValues",
    "svdSyzygyScheme",
    "svdCohomology", "svdExt", "svdTor",
    "svdHomology", "svdComplex", "svdPseudoinverse", "svdLaplacians", "svdProjection", "svdNearest",
    "svdIntegralHomology",
    "AbsoluteError", "RelativeError", "GapThreshold", "RankMethod", "ThroughDegree"}

-- installPackage, check and help all load the package again. What must outlast that is kept here.
if not Core#?"SVDBetti session" then Core#"SVDBetti session" = new MutableHashTable
session = Core#"SVDBetti session"

refuse = reason -> error reason

load "./SVDBetti/resolved.m2"    -- what a complex is a resolution of
load "./SVDBetti/polynomials.m2" -- matrices of polynomials, read from Python
load "./SVDBetti/engine.m2"      -- quick access to dense real matrices
load "./SVDBetti/python.m2"      -- which Python to run
load "./SVDBetti/connection.m2"  -- starting it, calling it and ending it
load "./SVDBetti/programs.m2"    -- rings and modules, written down for it
load "./SVDBetti/matrices.m2"    -- complexes of numbers, written down for it
load "./SVDBetti/status.m2"      -- svdStatus and svdEvidence
load "./SVDBetti/modules.m2"     -- the functions of a module
load "./SVDBetti/remembered.m2"  -- our resolutions in Macaulay2's cache
load "./SVDBetti/resolutions.m2" -- svdResolution
load "./SVDBetti/syzygies.m2"    -- svdSyzygyScheme
load "./SVDBetti/sizes.m2"       -- whether a module is large enough to take over
load "./SVDBetti/takeover.m2"    -- svdTakeOver
load "./SVDBetti/primes.m2"      -- svdExceptionalPrimes and svdExceptionalValues
load "./SVDBetti/derived.m2"     -- svdCohomology, svdExt and svdTor
load "./SVDBetti/complexes.m2"   -- the functions of a complex
load "./SVDBetti/integral.m2"    -- svdIntegralHomology

beginDocumentation()

load "./SVDBetti/documentation.m2"
load "./SVDBetti/integral-documentation.m2"
load "./SVDBetti/primes-documentation.m2"
load "./SVDBetti/values-documentation.m2"
load "./SVDBetti/derived-documentation.m2"
load "./SVDBetti/takeover-documentation.m2"
load "./SVDBetti/syzygies-documentation.m2"
load "./SVDBetti/tests.m2"
