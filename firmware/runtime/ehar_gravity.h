/* The gravity check's tables, which the generator fills in, and its intake by blocks. Private. */
#ifndef EHAR_GRAVITY_H
#define EHAR_GRAVITY_H

#include "edgehar.h"

/* Unit vectors of length 127, as x, y, z, x, y, z and so on. With none, any direction is usual. */
typedef struct {
    const int8_t *vectors;
    uint16_t count;
} ehar_directions;

struct ehar_posture {
    ehar_directions any;    /* over all of the training data */
    ehar_directions moving; /* over its seconds of motion */
    uint16_t gravity;       /* its size at rest, in counts */
};

/* As ehar_gravity_push(), for `count` samples of `channels` values. The check must have started
 * without an error. */
uint8_t ehar_gravity_push_block(ehar_gravity *check, const int16_t *samples, size_t channels,
                                size_t count);

#endif
