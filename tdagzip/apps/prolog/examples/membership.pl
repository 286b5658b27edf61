% Membership of a list.

element(Item, [Item|_]).
element(Item, [_|Rest]) :- element(Item, Rest).
