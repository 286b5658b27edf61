/* The parts of runs.py that need no vectors. loop.h has the rest. */
#include "models/sorting/sorting.h"

static const int16_t rates[2][RUN_CONTEXTS] = {{650, 375, 120}, {550, 140, 180}};

void runs_init(run_model *model) {
    for (int i = 0; i < OUTCOMES; i++) {
        for (int outcome = 0; outcome < OUTCOMES; outcome++) {
            model->targets[outcome].lane[i] = i < outcome ? INT16_MAX : 0;
            model->reached[outcome].lane[i] = i <= outcome ? -1 : 0;
        }
        for (int step = 0; step < 2; step++)
            for (int j = 0; j < RUN_CONTEXTS; j++) model->rates[step][j].lane[i] = rates[step][j];
        model->largest.lane[i] = INT16_MAX, model->half.lane[i] = 1 << 14;
        model->shrink.lane[i] = i < OUTCOMES - 1 ? (1 << 15) - OUTCOMES : 0;
        model->margins.lane[i] = (int16_t)(OUTCOMES - 1 - i);
    }
}
