% Rebuilds the loaded predicates so that they count unifications and write a trace for learning.py.
%
% The trace has a line for each event:
%   c NUMBER PARENT CLAUSE GOAL GROUND
%                                 a call of the traced predicate with that number, made by that goal
%                                 of that clause of the call PARENT
%   m CALL CLAUSE CLOCK           the head of a clause matches
%   f CALL CLAUSE CLOCK           that match leads to no answer
%   e CLOCK                       the query has its first answer, or has failed
% Calls are numbered from 0, and the query is call -1. From within a control construct, PARENT is -2.
% GROUND has a bit for each ground argument.

:- module(tdagzip_counting, [instrument/3, count_queries/4]).
:- set_module(base(system)).
:- use_module(guard).
:- use_module(reading).

:- dynamic counted/1, tracing/1.

% No query is traced after this many calls, which bounds the time that learning takes.
most_calls(100_000).

%!  instrument(+Module, +Counted, +Traced)
instrument(Module, Counted, Traced) :-
    forall(member(Key, Counted), assertz(counted(Key))),
    findall(Key-(Head-Goals), ( source_clause(Head, Goals), key(Head, Key), counted(Key) ), Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Predicates),
    forall(member(Key-Clauses, Predicates),
           (   nth0(Number, Traced, Key)
           ->  rebuild(Module, traced(Number), Clauses)
           ;   rebuild(Module, silent, Clauses)
           )).

rebuild(Module, How, Clauses) :-
    Clauses = [First-_|_],
    functor(First, Name, Arity),
    functor(General, Name, Arity),
    abolish(Module:Name/Arity),
    inner(General, Call, Inner),
    assertz(Module:(General :- tdagzip_counting:enter(How, General, Call), Inner)),
    forall(nth0(Index, Clauses, Head-Goals),
           (   inner(Head, Call, InnerHead),
               body(Goals, Call, Index, 0, Body),
               assertz(Module:(InnerHead :- tdagzip_counting:match(Call, Index), Body))
           )),
    length(Clauses, Count),
    assertz(Module:(Inner :- tdagzip_counting:tried(Call, Count), fail)).

inner(Head, Call, Inner) :-
    Head =.. [Name|Arguments],
    atom_concat('tdagzip counting ', Name, InnerName),
    append(Arguments, [Call], All),
    Inner =.. [InnerName|All].

body([], _, _, _, true).
body([Goal|Goals], Call, Clause, Index, (Before, Goal, Body)) :-
    (   key(Goal, Key), counted(Key) -> Cost = 0 ; Cost = 1 ),
    (   ( Cost = 0 ; Goal = phrase(Rule, _), is_rule(Rule) ; Goal = phrase(Rule, _, _), is_rule(Rule) )
    ->  Before = tdagzip_counting:site(Call, Clause, Index, Cost)
    ;   Before = tdagzip_counting:tick(Cost)
    ),
    Next is Index + 1,
    body(Goals, Call, Clause, Next, Body).

is_rule(Rule) :-
    callable(Rule),
    Rule =.. Parts, append(Parts, [_, _], Whole), Goal =.. Whole,
    key(Goal, Key), counted(Key).

site(call(Id, _), Clause, Index, Cost) :-
    tick(Cost),
    b_setval(tdagzip_site, site(Id, Clause, Index)).

enter(traced(Number), Goal, call(Id, 0)) :-
    tracing(Out),
    !,
    flag(tdagzip_calls, Id, Id + 1),
    b_getval(tdagzip_site, site(Parent, Clause, Index)),
    no_site,
    Goal =.. [_|Arguments],
    ground_bits(Arguments, Bits),
    format(Out, "c ~d ~d ~d ~d ~d~n", [Number, Parent, Clause, Index, Bits]).
enter(_, _, call(silent, 0)).

no_site :- b_setval(tdagzip_site, site(-2, 0, 0)).

ground_bits([], 0).
ground_bits([Argument|Arguments], Bits) :-
    ground_bits(Arguments, Higher),
    (   ground(Argument) -> Bits is 2 * Higher + 1 ; Bits is 2 * Higher ).

% Indexing skips heads that cannot match. They are counted all the same.
tried(Call, Count) :-
    arg(2, Call, Before),
    tick(Count - Before),
    nb_setarg(2, Call, Count).

match(Call, Index) :-
    Count is Index + 1,
    tried(Call, Count),
    arg(1, Call, Id),
    (   Id == silent
    ->  true
    ;   (   event("m ~d ~d ~d~n", [Id, Index])
        ;   event("f ~d ~d ~d~n", [Id, Index]), fail
        )
    ).

tick(Cost) :-
    nb_getval(tdagzip_clock, Before),
    After is Before + Cost,
    nb_setval(tdagzip_clock, After).

event(Format, Arguments) :-
    nb_getval(tdagzip_clock, Clock),
    append(Arguments, [Clock], All),
    forall(tracing(Out), format(Out, Format, All)).

%!  count_queries(+Module, +Queries, +TraceFile, -Unifications)
count_queries(Module, Queries, TraceFile, Unifications) :-
    nb_setval(tdagzip_clock, 0),
    open(TraceFile, write, Out),
    assertz(tracing(Out)),
    forall(nth0(Index, Queries, Line-Goal), ( at(queries, Line), count(Module, Index, Goal) )),
    close(Out),
    nb_getval(tdagzip_clock, Unifications).

count(Module, Index, Goal) :-
    conjuncts(Goal, Goals),
    body(Goals, call(-1, 0), Index, 0, Body),
    no_site,
    ignore(Module:Body),
    event("e ~d~n", []),
    flag(tdagzip_calls, Calls, Calls),
    (   most_calls(Most), Calls > Most -> retractall(tracing(_)) ; true ).
