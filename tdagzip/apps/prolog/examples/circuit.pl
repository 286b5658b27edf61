% Lays out a Boolean formula as a circuit of cells from a library, and gives its width in tracks.

layout(in(Name), pin(Name), 0).
layout(not(A), cell(Cell, [Input]), Width) :-
    cell(not, Cell, Own),
    layout(A, Input, Inner),
    Width is Own + Inner.
layout(Formula, cell(Cell, [Left, Right]), Width) :-
    gate(Formula, Function, A, B),
    cell(Function, Cell, Own),
    layout(A, Left, LeftWidth),
    layout(B, Right, RightWidth),
    Width is Own + LeftWidth + RightWidth.

gate(and(A, B), and, A, B).
gate(nand(A, B), nand, A, B).
gate(nor(A, B), nor, A, B).
gate(or(A, B), or, A, B).
gate(xor(A, B), xor, A, B).

cell(and, and2, 4).
cell(nand, nand2, 3).
cell(nor, nor2, 3).
cell(not, inverter, 2).
cell(or, or2, 4).
cell(xor, xor2, 7).

fits(Formula, Tracks, Circuit) :-
    layout(Formula, Circuit, Width),
    Width =< Tracks.
