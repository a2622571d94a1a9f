/* Streaming WMARM (Cheng et al.). The float twins are wmarm.py and partition.py in edgehar/methods.
 *
 * `memory` holds, one after another:
 *   errors[frames][frames]       by the segment's last frame, oldest first, and by its length - 1
 *   scores[frames][classes + 1]  of the segments that end now, by length - 1
 *   worst[frames]                the dynamic programme's table
 */
#include "ehar_fixed.h"
#include "ehar_stream.h"

typedef struct {
    int16_t *errors;
    int16_t *scores;
    int16_t *worst;
    size_t stride;  /* of errors */
    size_t outputs; /* stride of scores */
    size_t frames;  /* in the window so far */
} window;

/* Only the segments that end now are new; the errors of the others slide along. The shortest
 * comes first, as ehar_statistics_pool_growing() needs. */
static void score_new_segments(const ehar_state *state, const ehar_wmarm *wmarm, const window *w)
{
    const size_t newest = (w->stride - 1) * w->stride;

    ehar_slide(w->errors, w->errors + w->stride, newest);
    for (size_t i = 0; i < w->frames; i++) {
        const ehar_classifier *const classifier =
            &wmarm->classifiers[wmarm->classifier_count > 1 ? i : 0];
        int16_t *const scores = w->scores + i * w->outputs;
        ehar_score_segment(state, classifier, (uint8_t)(i + 1), scores);
        w->errors[newest + i] =
            (int16_t)(EHAR_CERTAIN - scores[ehar_best_class(state->model, scores)]);
    }
}

/* The length of the best partition's last segment. Of equally good ones, the longest wins. */
static size_t last_segment(const window *w, uint32_t mu)
{
    const int16_t *errors = w->errors + (w->stride - w->frames) * w->stride;
    uint32_t least_cost = UINT32_MAX;
    size_t length = 0;

    /* Equation 8: worst[end] is the least worst error over partitions of the first `end` frames. */
    w->worst[0] = 0;
    for (size_t end = 1; end < w->frames; end++, errors += w->stride) {
        int least = INT16_MAX;
        for (size_t cut = 0; cut < end; cut++) {
            const int error = errors[end - cut - 1];
            if (error < least && w->worst[cut] < least) {
                least = error > w->worst[cut] ? error : w->worst[cut];
            }
        }
        w->worst[end] = (int16_t)least;
    }
    /* Equation 15: the last cut, with the last segment's error weighted by mu. */
    for (size_t cut = 0; cut < w->frames; cut++) {
        const uint32_t before = (EHAR_CERTAIN - mu) * (uint16_t)w->worst[cut];
        const uint32_t after = mu * (uint16_t)errors[w->frames - cut - 1];
        const uint32_t cost = before > after ? before : after;
        if (cost < least_cost) {
            least_cost = cost;
            length = w->frames - cut;
        }
    }
    return length;
}

/* Keep the old answer while the segments that end now support it nearly as well as the new. */
static void smooth(const window *w, uint32_t smoothing, uint8_t old, ehar_verdict *verdict)
{
    uint32_t old_support = 0;
    uint32_t new_support = 0;
    int16_t old_peak = 0;

    for (size_t i = 0; i < w->frames; i++) {
        const int16_t *const scores = w->scores + i * w->outputs;
        old_support += (uint16_t)scores[old];
        new_support += (uint16_t)scores[verdict->activity];
        old_peak = scores[old] > old_peak ? scores[old] : old_peak;
    }
    /* With at most 32 frames, both products are below 2^32. */
    if (old_support * EHAR_CERTAIN > new_support * (EHAR_CERTAIN - smoothing)) {
        verdict->activity = old;
        verdict->score = old_peak;
    }
}

void ehar_wmarm_decide(const ehar_state *state, int16_t *memory, ehar_verdict *verdict)
{
    const ehar_model *const model = state->model;
    const ehar_wmarm *const wmarm = (const ehar_wmarm *)model->pipeline->method.tables;
    window w;

    w.stride = model->pipeline->frames;
    w.outputs = model->classes + 1u;
    w.frames = state->seen < model->pipeline->frames ? state->seen : model->pipeline->frames;
    w.errors = memory;
    w.scores = memory + EHAR_WMARM_SCORES_AT(w.stride);
    w.worst = memory + EHAR_WMARM_WORST_AT(w.stride, (size_t)model->classes);

    score_new_segments(state, wmarm, &w);
    const size_t length = last_segment(&w, wmarm->mu);
    const int16_t *const scores = w.scores + (length - 1) * w.outputs;
    verdict->activity = ehar_best_class(model, scores);
    verdict->score = scores[verdict->activity];
    verdict->age = (uint8_t)length;

    const uint8_t old = state->activity;
    if (wmarm->smoothing != 0 && old != EHAR_NO_ACTIVITY && old != verdict->activity) {
        smooth(&w, wmarm->smoothing, old, verdict);
    }
}
