% Watches over the user's program, and ends the job with one reply whatever the program does.

:- module(tdagzip_guard, [guard/1, reply/1, stop/2, at/2, limited/2, warnings/1]).
:- set_module(base(system)).
:- use_module(library(http/json)).
:- use_module(library(prolog_stream)).

:- dynamic reply_file/1, place/2, warned/0.

%!  guard(+ReplyFile)
%   From now on, to read, to print or to halt is a fault.
guard(ReplyFile) :-
    assertz(reply_file(ReplyFile)),
    at(program, 0),
    open_prolog_stream(tdagzip_guard, read, In, []),
    open_prolog_stream(tdagzip_guard, write, Out, []),
    set_prolog_IO(In, Out, Out),
    set_stream(Out, buffer(false)),
    prompt(_, ''),
    at_halt(halting),
    asserta((user:message_hook(Term, Kind, _) :- tdagzip_guard:message(Kind, Term))).

stream_read(_, "") :- fault("reads input; only programs that just compute answers can be run", []).
stream_write(_, "") :- !.
stream_write(_, _) :- fault("prints; only programs that just compute answers can be run", []).
stream_close(_).

halting :- fault("halts Prolog; only programs that just compute answers can be run", []).

% A fault in a stream's callback or in a hook cannot unwind, so it only leaves its reply.
fault(Format, Arguments) :-
    format(string(Text), Format, Arguments),
    (   source_location(Path, Line), place(program, _)
    ->  file_base_name(Path, File)
    ;   place(File, Line)
    ),
    reply(_{error: Text, file: File, line: Line}).

%!  reply(+Dict)
%   Only the first reply counts.
reply(Dict) :-
    (   retract(reply_file(File))
    ->  setup_call_cleanup(
            open(File, write, Out, [encoding(utf8)]),
            json_write_dict(Out, Dict, [width(0)]),
            close(Out))
    ;   true
    ).

%!  stop(+Format, +Arguments)
stop(Format, Arguments) :-
    fault(Format, Arguments),
    halt(0).

%!  at(+File, +Line)
%   Say what is to blame for the next fault. After a fault there is no point in going on.
at(File, Line) :-
    (   reply_file(_) -> true ; halt(0) ),
    retractall(place(_, _)),
    assertz(place(File, Line)).

%!  limited(:Goal, +Limit)
%   Run Goal once. It may fail, but it must end, and raise nothing.
:- meta_predicate limited(0, +).
limited(Goal, Limit) :-
    catch(call_with_inference_limit(Goal, Limit, Result), Error, true),
    !,
    (   nonvar(Error)
    ->  complain(Error), halt(0)
    ;   Result == inference_limit_exceeded
    ->  stop("did not end within ~D inferences: it loops, has endless answers, \c
              or needs a higher --limit", [Limit])
    ;   true
    ).

warnings(Count) :- aggregate_all(count, warned, Count).

message(error, Error) :- complain(Error).
message(warning, _) :- assertz(warned).
message(informational, _).

complain(error(syntax_error(What), Where)) :-
    nonvar(Where),
    (   Where = file(Path, Line, _, _) -> file_base_name(Path, File)
    ;   Where = stream(_, Line, _, _), place(File, _)
    ),
    !,
    explanation(error(syntax_error(What), _), Text),
    reply(_{error: Text, file: File, line: Line}).
complain(error(existence_error(procedure, Indicator), _)) :-
    !,
    strip_module(Indicator, _, Plain),
    fault("calls ~q, which is not defined", [Plain]).
complain(error(resource_error(_), _)) :-
    !,
    fault("ran out of memory, so it may never end", []).
complain(initialization_error(_, Error, _)) :-
    !,
    complain(Error).
complain(Error) :-
    explanation(Error, Text),
    fault("raises an error: ~w", [Text]).

explanation(error(Formal, Context), Text) :-
    catch(phrase(prolog:translate_message(error(Formal, Context)), Lines), _, fail),
    !,
    with_output_to(string(Long), print_message_lines(current_output, '', Lines)),
    normalize_space(string(Text), Long).
explanation(Ball, Text) :-
    copy_term(Ball, Plain, _),
    numbervars(Plain, 0, _, [singletons(true)]),
    format(string(Text), "~W", [Plain, [quoted(true), numbervars(true), max_depth(8)]]).
