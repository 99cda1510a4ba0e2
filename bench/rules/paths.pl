% The shortest paths between all pairs of 120 nodes with three edges from each, and the sum of their lengths.
:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- chr_constraint edge(+int, +int, +int), path(+int, +int, +int).

path(X, Y, A) \ path(X, Y, B) <=> A =< B | true.
edge(X, Y, A) ==> path(X, Y, A).
edge(X, Y, A), path(Y, Z, B) ==> C is A + B, path(X, Z, C).

edge_from(I, K) :- To is (K * I + 1) mod 120, Length is 1 + (I * I + 3 * K) mod 17, edge(I, To, Length).
edges_from(I) :- maplist(edge_from(I), [1, 7, 11]).

main :-
    numlist(0, 119, Nodes), maplist(edges_from, Nodes),
    aggregate_all(sum(Length), find_chr_constraint(path(_, _, Length)), Sum), writeln(Sum).
