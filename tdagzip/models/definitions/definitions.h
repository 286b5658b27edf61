/* Solomonoff's code with definitions: what the climb and the coding of its result share. */
#ifndef TDZ_DEFINITIONS_H
#define TDZ_DEFINITIONS_H

#include "_native/common.h"

#define LETTERS 256
#define MAX_SYMBOLS 32768
#define MAX_FORBIDDEN 1024

/* The left symbol is in the top half, so pairs compare as Python's tuples do. */
typedef uint32_t symbol_pair;
#define PAIR(left, right) ((symbol_pair)(left) << 16 | (right))
#define LEFT(pair) ((pair) >> 16)
#define RIGHT(pair) ((pair) & 0xFFFF)

/* Write a likely code for `text` as it is sent: each definition's two symbols, COMMA, the body.
 * The caller frees `*plan`. */
#define COMMA 0xFFFFu
tdz_status definitions_climb(const uint8_t *text, uint32_t size, uint32_t max_definitions,
                             bool forbid, uint16_t **plan);

#endif
