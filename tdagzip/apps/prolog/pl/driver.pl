% Does one job for swipl.py: reads a JSON request, and writes a JSON reply.

:- module(tdagzip_driver, []).
:- set_module(base(system)).
:- use_module(library(http/json)).
:- use_module(guard).
:- use_module(reading).
:- use_module(counting).
:- use_module(timing).

main :-
    getenv('TDAGZIP_JOB', File),
    open(File, read, In, [encoding(utf8)]),
    json_read_dict(In, Job),
    guard(Job.reply),
    set_random(seed(0)),
    limited(job(Job.task, Job, Reply), 1_000_000_000_000),
    reply(Reply),
    halt(0).

job("run", Job, Reply) :-
    loaded(Job, Module, Queries),
    warnings(Warnings),
    described(Module, Program),
    maplist(query_described(Module), Queries, Described),
    maplist(answers(Module, Job.limit), Queries, Answers, Firsts),
    (   Job.counted == [] -> Costs = _{} ; costs(Job, Module, Queries, Costs) ),
    Results = _{queries: Described, answers: Answers, first_answers: Firsts, warnings: Warnings},
    Reply = Program.put(Results).put(Costs).
job("time", Job, _{before: Before, after: After}) :-
    loaded(Job, Module, Queries),
    measured(Job, Queries, Measured),
    race(Module, Job.rival, Measured, Job.samples, Before, After).
job("write", Job, _{texts: Texts}) :-
    forall(( current_op(_, Type, Name), atom_string(Name, Text), atom_string(Type, TypeText),
             \+ memberchk([_, TypeText, Text], Job.operators) ),
           op(0, Type, tdagzip_output:Name)),
    forall(( member([Priority, TypeText, Text], Job.operators),
             atom_string(Type, TypeText), atom_string(Name, Text),
             \+ current_op(Priority, Type, Name) ),
           op(Priority, Type, tdagzip_output:Name)),
    maplist(laid_out, Job.clauses, Texts).

loaded(Job, Module, Queries) :-
    Limit is max(Job.limit, 50_000_000),  % Loading a library takes many inferences.
    load_program(Job.program, Limit, Module),
    read_queries(Job.queries, Module, Queries).

% Queries with effects are only checked, as each further run of them might differ.
measured(Job, Queries, Measured) :-
    foldl(unless_skipped(Job.skipped), Queries, Measured, 0, _).

unless_skipped(Skipped, Line-Goal, Line-Kept, Index, Next) :-
    (   memberchk(Index, Skipped) -> Kept = true ; Kept = Goal ),
    Next is Index + 1.

costs(Job, Module, Queries, Costs) :-
    measured(Job, Queries, Measured),
    foldl(inferences(Module, Job.limit), Measured, 0, Inferences),
    maplist(probe(Module), Job.probes, Probes),
    instrument(Module, Job.counted, Job.traced),
    count_queries(Module, Measured, Job.trace, Count),
    Costs = _{inferences: Inferences, probes: Probes, unifications: Count}.

% Digests of the set of answers and of the first one, whatever the names of their variables.
answers(Module, Limit, Line-Goal, Digest, FirstDigest) :-
    at(queries, Line),
    term_variables(Goal, Variables),
    limited(findall(Variables, Module:Goal, Answers), Limit),
    maplist(answer_text, Answers, Texts),
    sort(Texts, Set),
    variant_sha1(Set, Digest),
    (   Texts = [First|_] -> true ; First = failure ),
    variant_sha1(First, FirstDigest).

answer_text(Answer, Text) :-
    copy_term(Answer, Copy, Goals),
    maplist(finite, [Copy|Goals], [Plain|Constraints]),
    numbervars(Plain-Constraints, 0, _, [functor_name('tdagzip variable')]),
    msort(Constraints, Sorted),
    format(string(Text), "~W", [Plain-Sorted, [quoted(true), ignore_ops(true)]]).

% Equal cyclic terms can be tied in different ways, so their first levels stand for them.
finite(Term, Finite) :-
    (   acyclic_term(Term) -> Finite = Term ; top(8, Term, Finite) ).

top(_, Term, Term) :- \+ compound(Term), !.
top(0, _, ...) :- !.
top(Depth, Term, Top) :-
    Below is Depth - 1,
    mapargs(top(Below), Term, Top).

inferences(Module, Limit, Line-Goal, Before, After) :-
    at(queries, Line),
    statistics(inferences, Start),
    limited(ignore(\+ Module:Goal), Limit),
    statistics(inferences, End),
    After is Before + End - Start.

% Whether a goal comes to a first answer, or fails, within a limit.
probe(Module, [Text, Limit], Ends) :-
    term_string(Goal, Text, [module(tdagzip_driver)]),
    (   catch(call_with_inference_limit(Module:Goal, Limit, Result), _, Result = error),
        !,
        (   memberchk(Result, [error, inference_limit_exceeded]) -> Ends = false ; Ends = true )
    ;   Ends = true
    ).

% Not portray_clause/3, which writes the term '$VAR'(1) as a variable.
laid_out(List, Text) :-
    term_string(Terms, List, [variable_names(Named), module(tdagzip_driver)]),
    term_variables(Terms, Variables),
    maplist(named(Named), Variables, Names),
    Options = [variable_names(Names), module(tdagzip_output), quoted(true), priority(999),
               spacing(next_argument), numbervars(false)],
    with_output_to(string(Text), lines(Terms, " :-", Options)).

named(Named, Variable, Name=Variable) :-
    (   member(Name=Other, Named), Other == Variable -> true ; Name = '_' ).

lines([Last], _, Options) :-
    !,
    write_term(Last, [fullstop(true), nl(true)|Options]).
lines([Term|Terms], Separator, Options) :-
    write_term(Term, Options),
    format("~s~n    ", [Separator]),
    lines(Terms, ",", Options).
