/* The twin of the rule in models/tdag.py that extends a node. Either way of coding has its own
 * `observe`.
 */
#ifndef TDZ_TDAG_H
#define TDZ_TDAG_H

#include "_native/common.h"

#define MILLION 1000000

enum { UNDECIDED, EXTENDIBLE, UNEXTENDIBLE };
enum { OF_SAMPLE, OF_INPUT };

typedef struct {
    uint32_t max_height, theta, sample_size, min_count, eager, recheck, max_nodes, freeze_after,
        escape, theta_of, blend;
} tdag_parameters;

/* With rechecking no node is marked, so the node's own memory need not be waited for. */
TDZ_INLINE bool extendible(const tdag_parameters *parameters, uint64_t symbol_count, uint8_t *mark,
                           uint64_t in_count, uint64_t height) {
    if (!parameters->recheck && *mark != UNDECIDED) return *mark == EXTENDIBLE;
    if (height == parameters->max_height) return false;
    if (symbol_count <= parameters->sample_size * height * (height + 1) / 2)
        return parameters->eager;
    bool likely =
        parameters->theta_of == OF_INPUT
            ? in_count * MILLION >= parameters->theta * symbol_count
            : (in_count - 1) * MILLION >= parameters->theta * height * parameters->sample_size;
    if (!parameters->recheck) *mark = likely ? EXTENDIBLE : UNEXTENDIBLE;
    return likely;
}

#endif
