/* The tables of the default method. Private. */
#ifndef EHAR_RECURRENT_H
#define EHAR_RECURRENT_H

#include "ehar_tables.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    int16_t mean;
    int16_t gain; /* Q6, from a feature's distance to its mean to an activation */
} ehar_scaling;

typedef struct ehar_resets ehar_resets;

/* Put the sums of the candidates in the place of those of the reset gates. */
typedef void ehar_resets_fn(const ehar_resets *resets, int16_t *seen, int16_t *sums);

ehar_resets_fn ehar_apply_resets;

/* With reset gates, the candidates see the state through them, and so need a layer of their own. */
struct ehar_resets {
    ehar_resets_fn *apply;
    ehar_layer candidate;
};

/* Activations are Q12. The counts of inputs and of units, and the width, are multiples of 4. */
typedef struct {
    const ehar_scaling *scaling;
    const ehar_resets *resets; /* or NULL */
    ehar_layer dense;  /* it has no outputs if the standardised features are the embedding */
    ehar_layer gates;  /* the update gates, then the reset gates or else the candidates */
    ehar_layer output; /* it has an input for each unit */
    uint16_t hold;     /* both out of EHAR_CERTAIN */
    uint16_t min_confidence;
} ehar_recurrent;

/* Its history is the newest frame alone, and its scratch holds the sums of any one layer. */
ehar_decide_fn ehar_recurrent_decide;

/* Its memory follows the frame's features, so that each layer finds its inputs side by side:
 *   steps[4]         the further features, of how the posture has moved
 *   dense[outputs]   that layer's, if there is one
 *   seen[units]      the state as the layers see it
 *   state[units]
 *   the words named here */
enum {
    EHAR_ANSWER_AT,
    EHAR_DOUBTED_AT,
    EHAR_POSTURE_AT,
    EHAR_RECURRENT_NAMED_WORDS = EHAR_POSTURE_AT + 3
};

#define EHAR_SEEN_AT(dense) (4 + (dense))
#define EHAR_RECURRENT_WORDS(dense, units)                                                         \
    (EHAR_SEEN_AT(dense) + 2 * (units) + EHAR_RECURRENT_NAMED_WORDS)

/* The same method, which also answers "unknown" when the motion is unlike its answer's. */
typedef struct {
    ehar_recurrent recurrent;
    const int16_t *centres; /* Q10: an embedding for each activity */
    const int16_t *limits;  /* Q10 octaves, of a Q16 sum of squares */
} ehar_novelty;

ehar_decide_fn ehar_novelty_decide;

/* Its further memory: the average doubt, then the average residual of each value of the embedding.
 */
#define EHAR_NOVELTY_WORDS(width) (1 + (width))

#ifdef __cplusplus
}
#endif
#endif
