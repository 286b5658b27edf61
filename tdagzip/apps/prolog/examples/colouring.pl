% Colours a graph with three colours by backtracking. An edge joins two variables.

colouring([]).
colouring([One-Other|Edges]) :-
    colour(One),
    colour(Other),
    differ(One, Other),
    colouring(Edges).

colour(red).
colour(green).
colour(blue).

differ(red, green).
differ(red, blue).
differ(green, red).
differ(green, blue).
differ(blue, red).
differ(blue, green).
