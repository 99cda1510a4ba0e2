% The transitive closure of a graph of 300 nodes with two edges from each.
:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- chr_constraint edge(+int, +int), path(+int, +int).

path(X, Y) \ path(X, Y) <=> true.
edge(X, Y) ==> path(X, Y).
edge(X, Y), path(Y, Z) ==> path(X, Z).

edges_from(I) :- A is (I + 1) mod 300, B is (7 * I + 3) mod 300, edge(I, A), edge(I, B).

main :-
    numlist(0, 299, Nodes), maplist(edges_from, Nodes),
    aggregate_all(count, find_chr_constraint(path(_, _)), Count), writeln(Count).
