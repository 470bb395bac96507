-- The homology of a complex over ZZ, with its torsion.

IntegralHomology = new Type of HashTable
IntegralHomology.synonym = "homology over ZZ"
net IntegralHomology := Z -> stack lines Z#"summary"

svdIntegralHomology = method(TypicalValue => HashTable, Options => {Verbose => true})

for T in complexTypes do svdIntegralHomology T := opts -> C -> (
    (found, summary) := callOnComplex("integral", C, {"progress" => opts.Verbose});
    noteAnswer(found#"status", "Computed over ZZ\nStatus: " | found#"status");
    new IntegralHomology from append(pairs found, "summary" => summary))
