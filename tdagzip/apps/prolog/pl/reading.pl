% Loads a program as consult/1 would, and describes what it read for program.py.

:- module(tdagzip_reading, [load_program/3, read_queries/3, described/2, query_described/3,
                            source_clause/2, conjuncts/2, key/2]).
:- set_module(base(system)).
:- use_module(guard).

:- dynamic seen/5, first_operators/1, main_file/1.

%!  load_program(+File, +Limit, -Module)
%   The program is loaded as if it lay in the working folder, where its own files are.
load_program(File, Limit, Module) :-
    absolute_file_name(program, Id),
    assertz(main_file(Id)),
    open(File, read, In, [encoding(utf8)]),
    set_stream(In, file_name(Id)),
    asserta((user:term_expansion(Term, _) :- tdagzip_reading:note(Term), fail), Hook),
    limited(load_files(user:Id, [stream(In)]), Limit),
    erase(Hook),
    (   source_file_property(Id, module(Module)) -> true ; Module = user ).

note(Term) :-
    main_file(Id),
    prolog_load_context(file, Id),
    Term \== begin_of_file,
    Term \== end_of_file,
    prolog_load_context(term_position, Position),
    stream_position_data(char_count, Position, Start),
    prolog_load_context(stream, In),
    character_count(In, End),
    prolog_load_context(variable_names, Names),
    (   Term = (_ --> _) -> dcg_translate_rule(Term, Clause), Grammar = true
    ;   Clause = Term, Grammar = false
    ),
    assertz(seen(Clause, Names, Start, End, Grammar)),
    (   ( first_operators(_) ; Term = (:- _) )
    ->  true
    ;   prolog_load_context(module, Module),
        operators(Module, Operators),
        assertz(first_operators(Operators))
    ).

operators(Module, Operators) :-
    findall([Priority, Type, Text],
            ( current_op(Priority, Type, Module:Name), atom_string(Name, Text) ),
            Operators).

%!  read_queries(+File, +Module, -Queries)
%   Each is Line-Goal.
read_queries(File, Module, Queries) :-
    at(queries, 0),
    open(File, read, In, [encoding(utf8)]),
    set_stream(In, file_name(queries)),
    queries_from(In, Module, Queries).

queries_from(In, Module, Queries) :-
    limited(read_term(In, Term, [module(Module), term_position(Position)]), 1_000_000),
    (   Term == end_of_file
    ->  Queries = []
    ;   stream_position_data(line_count, Position, Line),
        at(queries, Line),
        (   nonvar(Term), ( Term = (?- Goal) ; Term = (:- Goal) ) -> true ; Goal = Term ),
        (   callable(Goal), Goal \= (_ :- _), Goal \= (_ --> _), Goal \= [_|_]
        ->  Queries = [Line-Goal|Rest]
        ;   stop("is not a query; the program comes first, and then the queries", [])
        ),
        queries_from(In, Module, Rest)
    ).

source_clause(Head, Goals) :-
    seen(Clause, _, _, _, _),
    parts(Clause, Head, Goals).

% Fails for what is not a plain clause of this module.
parts(Clause, Head, Goals) :-
    (   Clause = (Head :- Body) -> conjuncts(Body, Goals) ; Head = Clause, Goals = [] ),
    callable(Head),
    \+ memberchk(Head, [(:- _), (?- _), _:_, (_ => _), [_|_]]).

conjuncts(Body, Goals) :- phrase(conjuncts(Body), Goals).

conjuncts(Goal) --> { var(Goal) }, !, [call(Goal)].
conjuncts((First, Rest)) --> !, conjuncts(First), conjuncts(Rest).
conjuncts(true) --> !.
conjuncts(Goal) --> [Goal].

key(Goal, Key) :-
    (   compound(Goal) -> compound_name_arity(Goal, Name, Arity) ; Name = Goal, Arity = 0 ),
    format(string(Key), "~q/~d", [Name, Arity]).

%!  described(+Module, -Dict)
described(Module, _{terms: Terms, defined: Keys, operators: Operators, other_files: Others}) :-
    findall(Key, ( current_predicate(_, Module:Head),
                   \+ predicate_property(Module:Head, imported_from(_)),
                   key(Head, Key) ), Keys),
    findall(Term, term_described(Module, Term), Terms),
    operators(Module, Last),
    (   first_operators(First) -> intersection(First, Last, Operators) ; Operators = Last ),
    (   other_file -> Others = true ; Others = false ).

other_file :-
    main_file(Id),
    (   source_file_property(Id, includes(_, _))
    ;   source_file_property(File, load_context(_, Id:_, _)),
        \+ ( module_property(Module, file(File)), module_property(Module, class(Class)),
             memberchk(Class, [library, system]) )
    ).

term_described(Module, Dict) :-
    seen(Clause, Names, Start, End, Grammar),
    (   parts(Clause, Head, Goals)
    ->  Kind = clause, declaration(Module:Head, Declared)
    ;   Head = true, Declared = "",
        (   ( Clause = (:- Body) ; Clause = (?- Body) )
        ->  Kind = directive, conjuncts(Body, Goals)
        ;   Kind = other, Goals = [Clause]
        )
    ),
    clause_described(Module, Head, Goals, Names, Common),
    Dict = Common.put(_{kind: Kind, start: Start, end: End, grammar: Grammar, declared: Declared}).

declaration(Head, Declared) :-
    member(Property, [dynamic, tabled, multifile, transparent, det]),
    predicate_property(Head, Property),
    !,
    atom_string(Property, Declared).
declaration(_, "").

query_described(Module, _-Goal, Dict) :-
    conjuncts(Goal, Goals),
    clause_described(Module, true, Goals, [], Dict).

clause_described(Module, Head, Goals, Names, Dict) :-
    findall(Text, ( sub_term(Part, Goals), name_of(Part, Text) ), Texts),
    sort(Texts, Mentions),
    (   member(Goal, Goals), calls_unknown(Module, Goal) -> Open = true ; Open = false ),
    copy_term([Head|Goals]-Names, Terms-NamesCopy),
    term_variables(Terms, Variables),
    maplist(variable_name(NamesCopy), Variables, VariableNames),
    foldl(number_variable, Variables, 0, _),
    maplist(encoded(100), Terms, Encoded),
    Dict = _{terms: Encoded, names: VariableNames, mentions: Mentions, open: Open}.

name_of(Term, Text) :-
    (   compound(Term) -> compound_name_arity(Term, Name, _) ; atom(Term), Name = Term ),
    format(string(Text), "~q", [Name]).

variable_name(Names, Variable, Text) :-
    (   member(Name=Other, Names), Other == Variable -> atom_string(Name, Text) ; Text = "" ).

number_variable(Variable, Number, Next) :-
    put_attr(Variable, tdagzip_reading, Number),
    Next is Number + 1.

% See terms.py. The empty string stands for what Python is not to take apart.
encoded(_, Term, Number) :- var(Term), !, get_attr(Term, tdagzip_reading, Number).
encoded(_, Term, Text) :- atomic(Term), !, format(string(Text), "~q", [Term]).
encoded(Depth, Term, "") :-
    (   Depth =:= 0 ; is_dict(Term) ; compound_name_arity(Term, '.', 2) ),
    !.
encoded(Depth, Term, [Text|Encoded]) :-
    name_of(Term, Text),
    compound_name_arguments(Term, _, Arguments),
    Below is Depth - 1,
    maplist(encoded(Below), Arguments, Encoded).

% Whether a goal may call, or look at, a predicate that its text does not name.
calls_unknown(_, Goal) :- var(Goal), !.
calls_unknown(Module, Goal) :-
    compound(Goal),
    compound_name_arity(Goal, Name, _),
    (   memberchk(Name, [:, ^, :-, =>, >>])
    ->  arg(2, Goal, Inner), calls_unknown(Module, Inner)
    ;   memberchk(Name, [assert, asserta, assertz, clause, apply])
    ->  arg(1, Goal, Inner), calls_unknown(Module, Inner)
    ;   Name == call, arg(1, Goal, Inner), callable(Inner), Inner \= _:_, Inner \= _>>_
    ->  Goal =.. [_, _|More], Inner =.. Start, append(Start, More, Whole), Called =.. Whole,
        calls_unknown(Module, Called)
    ;   predicate_property(Module:Goal, meta_predicate(Modes)),
        arg(Index, Modes, Mode),
        ( integer(Mode) ; Mode == (^) ; Mode == (//) ),
        arg(Index, Goal, Inner),
        (   calls_unknown(Module, Inner)
        ;   integer(Mode), Mode > 0, Inner \= _>>_,
            length(More, Mode), Called =.. [call, Inner|More], Inner \= _:_,
            calls_unknown(Module, Called)
        )
    ).
