-- The scheme of the linear syzygies in one column of a Betti table.

svdSyzygyScheme = method(TypicalValue => Ideal, Options => {Verbose => true})

for T in moduleTypes do svdSyzygyScheme(T, ZZ) := opts -> (X, i) -> (
    M := idealOrModule X;
    R := ring M;
    if not (isCommutativePolynomialRing R and isPrimeField coefficientRing R)
    then error "svdSyzygyScheme needs an ideal of a polynomial ring over QQ or ZZ/p";
    (quadrics, status, evidence) := callPython("syzygy scheme", null,
        {"program" => presentationOrProgram M, "i" => i, "progress" => opts.Verbose});
    noteAnswer(status, evidence);
    if #quadrics == 0 then ideal map(R^1, R^0, 0)
    else ideal apply(quadrics, terms -> sum(terms, term -> promote(term#0, R) * R_(term#1) * R_(term#2))))
