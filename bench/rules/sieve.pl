% The primes up to 12,000: each number removes its multiples.
:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- chr_constraint prime(+int).

prime(I) \ prime(J) <=> J mod I =:= 0 | true.

main :-
    numlist(2, 12000, Numbers), maplist(prime, Numbers),
    aggregate_all(count, find_chr_constraint(prime(_)), Count), writeln(Count).
