/* Telling motion unlike the training data. The float twin is edgehar/methods/retired/novelty.py. */
#include "ehar_fixed.h"
#include "ehar_recurrent.h"

#define LEAST_SQUARES 1024u /* Q16 */
#define DOUBT_WEIGHT  20133 /* 3 octaves in Q10 for a doubt of EHAR_CERTAIN, times 2^16 */

/* Whether the motion has been unlike `activity`, given the Q12 embedding and the answer's score. */
static bool is_novel(const ehar_novelty *novelty, const int16_t *embedding, size_t width,
                     size_t activity, int16_t score, int16_t *memory)
{
    const int16_t *const centre = novelty->centres + activity * width;
    int16_t *const doubt = memory;
    int16_t *const residuals = memory + 1;
    uint32_t squares = LEAST_SQUARES; /* each term is 2^24 at most, and there are under 128 */

    for (size_t i = 0; i < width; i++) {
        const int32_t residual = (((int32_t)embedding[i] + 2) >> 2) - centre[i];
        const int32_t average = residuals[i] + ((residual - residuals[i] + 2) >> 2);
        residuals[i] = (int16_t)average;
        squares += (uint32_t)(average * average + 8) >> 4;
    }
    *doubt = (int16_t)(*doubt + ((EHAR_CERTAIN - score - *doubt + 4) >> 3));
    const int32_t found = ehar_log2(squares) + (((int32_t)*doubt * DOUBT_WEIGHT) >> 16);
    return found > novelty->limits[activity];
}

void ehar_novelty_decide(const ehar_state *state, int16_t *memory, ehar_verdict *verdict)
{
    const ehar_novelty *const novelty = (const ehar_novelty *)state->model->pipeline->method.tables;
    const size_t units = novelty->recurrent.output.inputs;
    const size_t width = novelty->recurrent.gates.inputs - units;
    int16_t *const seen = memory + EHAR_SEEN_AT(novelty->recurrent.dense.outputs);
    int16_t *const named = seen + 2 * units;

    ehar_recurrent_decide(state, memory, verdict);
    if (is_novel(novelty, seen - width, width, (size_t)named[EHAR_ANSWER_AT], verdict->score,
                 named + EHAR_RECURRENT_NAMED_WORDS)) {
        verdict->activity = (uint8_t)(state->model->classes - 1);
    }
}
