% A context-free grammar for a little English, which builds the parse tree.

parse(Words, Tree) :- sentence(Tree, Words, []).

sentence(s(Subject, Predicate)) --> noun_phrase(Subject), verb_phrase(Predicate).

noun_phrase(np(Name)) --> name(Name).
noun_phrase(np(Pronoun)) --> pronoun(Pronoun).
noun_phrase(np(Det, Nominal, Places)) --> determiner(Det), nominal(Nominal), places(Places).

nominal(Noun) --> noun(Noun).
nominal(mod(Adjective, Nominal)) --> adjective(Adjective), nominal(Nominal).

places([]) --> [].
places([Place|Places]) --> place(Place), places(Places).

place(pp(Preposition, Object)) --> preposition(Preposition), noun_phrase(Object).

verb_phrase(vp(Verb)) --> intransitive(Verb).
verb_phrase(vp(Verb, Object)) --> transitive(Verb), noun_phrase(Object).
verb_phrase(vp(Verb, Clause)) --> reporting(Verb), [that], sentence(Clause).

name(Word) --> [Word], { is_name(Word) }.
pronoun(Word) --> [Word], { is_pronoun(Word) }.
determiner(Word) --> [Word], { is_determiner(Word) }.
noun(Word) --> [Word], { is_noun(Word) }.
adjective(Word) --> [Word], { is_adjective(Word) }.
preposition(Word) --> [Word], { is_preposition(Word) }.
intransitive(Word) --> [Word], { is_intransitive(Word) }.
transitive(Word) --> [Word], { is_transitive(Word) }.
reporting(Word) --> [Word], { is_reporting(Word) }.

is_name(alice). is_name(bob). is_name(carol).
is_pronoun(everyone). is_pronoun(it). is_pronoun(someone).
is_determiner(a). is_determiner(every). is_determiner(some). is_determiner(the).
is_noun(bird). is_noun(cat). is_noun(child). is_noun(dog).
is_noun(garden). is_noun(house). is_noun(man). is_noun(woman).
is_adjective(big). is_adjective(happy). is_adjective(old). is_adjective(small).
is_preposition(behind). is_preposition(in). is_preposition(near). is_preposition(with).
is_intransitive(runs). is_intransitive(sings). is_intransitive(sleeps).
is_transitive(chases). is_transitive(finds). is_transitive(likes). is_transitive(sees).
is_reporting(knows). is_reporting(says).
