:- lib(ic).
% Routes between sites.
link(a, b).  link(b, c).  link(a, d).  link(d, c).
route(X, X, [X]).
route(X, Z, [X | Rest]) :- link(X, Y), route(Y, Z, Rest).

size(N, small) :- N < 10, !.
size(N, medium) :- N < 100, !.
size(_, large).

first_even(X) :- between(1, 20, X), X mod 2 =:= 0, !.
above(X, Limit) :- X #> Limit.
same(X, Y) :- ( X == Y -> true ; fail ).
double(X, Y) :- Y is 2 * X.
costs(Pairs) :- findall(C-N, member(N-C, [web-3, db-1]), Unsorted), msort(Unsorted, Pairs).
