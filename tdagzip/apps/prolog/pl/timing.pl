% Compares the CPU time of two programs.

:- module(tdagzip_timing, [race/6]).
:- set_module(base(system)).

:- dynamic timed/2.

%!  race(+Module, +RivalFile, +Queries, +MostSamples, -Before, -After)
%   The seconds for the first answers to all the queries. A machine's speed drifts, so the two
%   programs take short turns in one process, and the pair of turns with the median ratio counts.
race(Module, RivalFile, Queries, MostSamples, Before, After) :-
    open(RivalFile, read, In, [encoding(utf8)]),
    load_files(tdagzip_rival:rival, [stream(In), module(tdagzip_rival)]),
    forall(( member(Side-Home, [old-Module, new-tdagzip_rival]), member(_-Goal, Queries) ),
           assertz((timed(Side, _) :- \+ \+ Home:Goal))),
    passes(old, 1, _),  % These build the indexes.
    passes(new, 1, _),
    enough_passes(1, Count, Time),
    Samples is max(1, min(MostSamples, floor(2 / Time))),
    findall(Ratio-(Old-New),
            (   between(1, Samples, _),
                passes(old, Count, Old),
                passes(new, Count, New),
                Ratio is New / max(Old, 1.0e-9)
            ),
            Pairs),
    keysort(Pairs, Sorted),
    Middle is Samples // 2,
    nth0(Middle, Sorted, _-(MedianOld-MedianNew)),
    Before is MedianOld / Count,
    After is MedianNew / Count.

enough_passes(Count, Enough, Time) :-
    passes(old, Count, Taken),
    (   Taken >= 0.002
    ->  Enough = Count, Time = Taken
    ;   More is 2 * Count, enough_passes(More, Enough, Time)
    ).

passes(Side, Count, Time) :-
    statistics(cputime, Start),
    forall(( between(1, Count, Pass), timed(Side, Pass) ), true),
    statistics(cputime, End),
    Time is End - Start.
