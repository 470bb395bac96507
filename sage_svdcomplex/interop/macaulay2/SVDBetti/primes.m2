-- The primes at which the Betti table of a module changes.

PrimesFound = new Type of HashTable
PrimesFound.synonym = "list of exceptional primes"
net PrimesFound := E -> stack lines E#"summary"

svdExceptionalPrimes = method(TypicalValue => HashTable,
    Options => {LengthLimit => null, DegreeLimit => null, ThroughDegree => null, Verbose => true})

for T in moduleTypes do svdExceptionalPrimes T := opts -> X -> (
    (found, status, evidence) := callPython("primes", null, {"program" => programOf idealOrModule X,
        "length_limit" => limit opts.LengthLimit, "row_limit" => limit opts.DegreeLimit,
        "degree_limit" => limit opts.ThroughDegree, "progress" => opts.Verbose});
    noteAnswer(status, evidence);
    new PrimesFound from found)
