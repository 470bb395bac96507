-- The second Koszul homology of the edge ideal of a cycle of length 14.
S = QQ[x_0..x_13]
f = matrix {apply(14, i -> x_i * x_((i + 1) % 14))}
kernel koszul(2, f) / image koszul(3, f)
