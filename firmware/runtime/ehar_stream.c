/* Samples to frames, and verdicts to decisions. The float twin is edgehar/methods/stream.py. */
#include "ehar_stream.h"
#include "ehar_fixed.h"

ehar_status ehar_init(ehar_state *state, const ehar_model *model, int16_t *workspace, size_t words)
{
    if (state == NULL) {
        return EHAR_ERROR_ARGUMENT;
    }
    state->model = NULL; /* so that after a failure the other calls do nothing */
    state->keeps_any = state->keeps_next = false;
    if (model == NULL || workspace == NULL) {
        return EHAR_ERROR_ARGUMENT;
    }
    if (words < model->workspace_words) {
        return EHAR_ERROR_WORKSPACE;
    }
    state->model = model;
    state->workspace = workspace;
    ehar_reset(state);
    return EHAR_OK;
}

/* A frame's last sample is always kept, so at half rate its first is if the length is odd. */
EHAR_INLINE void open_frame(ehar_state *state, const struct ehar_pipeline *pipeline)
{
    state->slot = state->workspace;
    state->keeps_next = state->keeps_all | (pipeline->frame_length & 1);
}

void ehar_reset(ehar_state *state)
{
    EHAR_ASSERT(state != NULL);
    if (state->model == NULL) {
        return;
    }
    const struct ehar_pipeline *const pipeline = state->model->pipeline;

    state->samples = 0;
    state->began = 0;
    state->seen = 0;
    state->activity = EHAR_NO_ACTIVITY;
    state->length = pipeline->kept.length; /* copies, so that a sample need not visit the tables */
    state->keeps_any = true;
    state->keeps_all = pipeline->kept.length == pipeline->frame_length;
    state->keeps_gyroscope = pipeline->kept.channels > 3;
    state->quick_end = state->workspace + (state->keeps_gyroscope ? 0 : state->length - 1);
    open_frame(state, pipeline);
    ehar_clear(state->workspace, state->model->workspace_words);
}

EHAR_INLINE void describe_frame(const ehar_state *state, int16_t *description)
{
    const struct ehar_pipeline *const pipeline = state->model->pipeline;

    pipeline->features.describe(state->model, state->workspace,
                                state->workspace + pipeline->layout.scratch, description);
}

/* The history slides, where a ring would not, so that every segment is one run of memory. */
void ehar_remember_frame(const ehar_state *state)
{
    const struct ehar_pipeline *const pipeline = state->model->pipeline;
    const size_t words = pipeline->features.description_words;
    const size_t older = (pipeline->frames - 1u) * words;
    int16_t *const history = state->workspace + pipeline->layout.history;

    ehar_slide(history, history + words, older);
    describe_frame(state, history + older);
    if (state->seen == 1) { /* until the window is full, the first frame stands in */
        for (size_t at = 0; at < older; at += words) {
            ehar_slide(history + at, history + older, words);
        }
    }
}

/* Out of line, so that the other samples do not pay for saving its registers. */
EHAR_NOINLINE static bool close_frame(ehar_state *state, ehar_decision *decision)
{
    const struct ehar_pipeline *const pipeline = state->model->pipeline;
    ehar_verdict verdict;

    state->samples += pipeline->frame_length;
    if (state->seen < UINT8_MAX) {
        state->seen++;
    }
    open_frame(state, pipeline);
    if (pipeline->remember != NULL) {
        pipeline->remember(state);
    } else {
        describe_frame(state, state->workspace + pipeline->layout.history);
    }
    pipeline->method.decide(state, state->workspace + pipeline->layout.memory, &verdict);
    EHAR_ASSERT(verdict.activity < state->model->classes);
    EHAR_ASSERT(verdict.score >= 0 && verdict.score <= EHAR_CERTAIN);
    if (verdict.activity != state->activity) {
        const uint32_t age = verdict.age < state->seen ? verdict.age : state->seen;
        state->activity = verdict.activity;
        state->began = state->samples - age * pipeline->frame_length;
    }
    decision->sample = state->samples - 1;
    decision->began = state->began;
    decision->confidence = (uint16_t)verdict.score;
    decision->activity = verdict.activity;
    return true;
}

bool ehar_push(ehar_state *state, const int16_t *sample, ehar_decision *decision)
{
    EHAR_ASSERT(state != NULL && sample != NULL && decision != NULL);
    if (!state->keeps_next) {
        state->keeps_next = state->keeps_any;
        return false;
    }
    const size_t length = state->length;
    int16_t *const slot = state->slot++;

    /* Otherwise the state was overwritten, or calls overlapped. */
    EHAR_ASSERT(slot < state->workspace + length);
    ehar_store_axes(slot, length, sample);
    state->keeps_next = state->keeps_all;
    if (slot < state->quick_end) {
        return false;
    }
    if (state->keeps_gyroscope) {
        ehar_store_axes(slot + 3 * length, length, sample + 3);
    }
    return slot + 1 == state->workspace + length && close_frame(state, decision);
}

bool ehar_push_block(ehar_state *state, const int16_t **samples, size_t *count,
                     ehar_decision *decision)
{
    EHAR_ASSERT(state != NULL && samples != NULL && count != NULL && decision != NULL);
    if (state->model == NULL || *count == 0) {
        return false;
    }
    const size_t channels = state->model->channels;
    const size_t slots = (size_t)(state->workspace + state->length - state->slot);
    const size_t first = !state->keeps_next; /* the index of the first sample to keep */
    const size_t gap = !state->keeps_all;    /* 0 or 1, between the samples that are kept */
    const size_t room = first + (slots << gap) - gap; /* the samples up to the frame's end */
    const size_t taken = *count < room ? *count : room;
    const size_t kept = (taken - first + gap) >> gap;

    EHAR_ASSERT(*samples != NULL && slots >= 1 && slots <= state->length);
    ehar_store_block(state->slot, state->length, *samples + first * channels, channels << gap,
                     state->keeps_gyroscope ? 6 : 3, kept);
    *samples += taken * channels;
    *count -= taken;
    state->slot += kept;
    state->keeps_next = first + (kept << gap) == taken;
    return taken == room && close_frame(state, decision);
}

void ehar_score_segment(const ehar_state *state, const ehar_classifier *classifier, uint8_t frames,
                        int16_t *scores)
{
    const struct ehar_pipeline *const pipeline = state->model->pipeline;
    const size_t skipped =
        (size_t)(pipeline->frames - frames) * pipeline->features.description_words;
    const int16_t *const segment = state->workspace + pipeline->layout.history + skipped;
    int16_t *const features = state->workspace + pipeline->layout.features;
    int16_t *const scratch = state->workspace + pipeline->layout.scratch;

    pipeline->features.pool(state->model, segment, frames, scratch, features);
    classifier->classify(classifier->tables, features, scratch, scores);
}

uint8_t ehar_best_class(const ehar_model *model, const int16_t *scores)
{
    uint8_t best = 0;

    for (uint8_t i = 1; i < model->classes; i++) {
        best = scores[i] > scores[best] ? i : best;
    }
    return best;
}
