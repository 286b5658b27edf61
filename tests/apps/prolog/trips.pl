% Trips of up to three legs. Most pairs of towns have several.

ferry(bay, cove).
ferry(bay, dale).
ferry(cove, elm).
ferry(hill, dale).
bus(ash, ford).
bus(dale, ash).
bus(glen, dale).
bus(glen, hill).
bus(hill, ash).
tram(ash, dale).
tram(ash, ford).
tram(ash, hill).
tram(bay, cove).
tram(dale, elm).
tram(hill, cove).
train(ash, dale).
train(ash, elm).
train(bay, hill).
train(dale, cove).
train(dale, ford).
train(dale, glen).
train(dale, hill).
train(elm, ash).
train(elm, hill).
train(ford, hill).
train(glen, elm).
train(hill, cove).
train(hill, dale).
train(hill, glen).
leg(A, B, ferry) :- ferry(A, B).
leg(A, B, bus) :- bus(A, B).
leg(A, B, tram) :- tram(A, B).
leg(A, B, train) :- train(A, B).
trip(A, B, [M]) :- leg(A, B, M).
trip(A, B, [M, C, N]) :- leg(A, C, M), leg(C, B, N).
trip(A, B, [M, C, N, D, O]) :- leg(A, C, M), leg(C, D, N), leg(D, B, O).
