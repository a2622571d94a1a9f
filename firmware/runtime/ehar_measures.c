/* A chosen list of features of a frame, which model files store as the kind "measures". The float
 * twin is edgehar/features/measures.py. */
#include "ehar_measures.h"
#include "ehar_levels.h"

#define HALF 8192 /* in Q14 */

static int32_t take(const ehar_measures *chosen, const ehar_measure *feature, const int16_t *swings,
                    const int16_t *extents)
{
    const int16_t *const extent = extents + feature->signal * EHAR_EXTENT_WORDS;

    if (feature->kind == EHAR_MEAN) {
        return extent[EHAR_MEAN_AT];
    }
    if (feature->kind == EHAR_DEVIATION) {
        const uint32_t total = (uint32_t)ehar_load_wide(extent + EHAR_TOTAL_AT);
        return ehar_log2(total + EHAR_NOISE_FLOOR * (uint32_t)chosen->span.length) - chosen->floor;
    }
    if (feature->kind < EHAR_KERNELS) {
        return ehar_level_of((uint16_t)extent[EHAR_RISE_AT + (feature->kind - EHAR_RISE)]);
    }
    const size_t length = chosen->span.length;
    const ehar_measure_kernel *const kernel = &chosen->kernels[feature->kind - EHAR_KERNELS];
    return kernel->measure(kernel, swings + feature->signal * length,
                           swings + feature->other * length, length);
}

void ehar_measures_describe(const ehar_model *model, const int16_t *frame, int16_t *scratch,
                            int16_t *description)
{
    const ehar_measures *const chosen = (const ehar_measures *)model->pipeline->features.tables;
    const size_t length = chosen->span.length;
    int16_t *const extents = scratch + chosen->signals * length;
    const ehar_measure *feature = chosen->table;
    const int16_t *const end = description + chosen->count;
    size_t i = 0;

    do {
        ehar_centre(frame + i * length, &chosen->span, scratch + i * length,
                    extents + i * EHAR_EXTENT_WORDS);
    } while (++i != chosen->channels);
    if (chosen->resolve != NULL) {
        chosen->resolve(chosen, scratch, extents);
    }
    do {
        *description++ = (int16_t)take(chosen, feature++, scratch, extents);
    } while (description != end);
}

/* ---- All that follows is linked only if a model's tables name it ---- */

void ehar_measures_describe_alternate(const ehar_model *model, const int16_t *frame,
                                      int16_t *scratch, int16_t *description)
{
    const ehar_measures *const chosen = (const ehar_measures *)model->pipeline->features.tables;
    const size_t whole = model->pipeline->frame_length, length = chosen->span.length;
    int16_t *taken = scratch;

    for (size_t channel = 0; channel < chosen->channels; channel++) {
        const int16_t *const x = frame + channel * whole + (whole - 1) % 2; /* to end on the last */
        for (size_t i = 0; i < length; i++) {
            *taken++ = x[2 * i];
        }
    }
    ehar_measures_describe(model, scratch, scratch, description);
}

int32_t ehar_measure_change(const ehar_measure_kernel *kernel, const int16_t *a, const int16_t *b,
                            size_t length)
{
    const size_t count = length - kernel->lag;
    const uint32_t total = ehar_sum_distances(a + kernel->lag, a, count);

    (void)b;
    return ehar_log2(total + EHAR_NOISE_FLOOR * (uint32_t)count) - kernel->floor;
}

/* As ehar_coupling(), but faster for knowing that both means are 0. */
int32_t ehar_measure_coupling(const ehar_measure_kernel *kernel, const int16_t *a, const int16_t *b,
                              size_t length)
{
    const uint32_t noise = EHAR_NOISE_FLOOR * (uint32_t)length;
    uint32_t against;
    const uint32_t along = ehar_sum_joint_sizes(a, b, length, &against);

    (void)kernel;
    return ehar_log2(along + noise) - ehar_log2(against + noise);
}

int32_t ehar_measure_lead(const ehar_measure_kernel *kernel, const int16_t *a, const int16_t *b,
                          size_t length)
{
    return ehar_lead(a, 0, b, length, kernel->lag);
}

EHAR_INLINE int32_t mean_of(const int16_t *extents, size_t signal)
{
    return extents[signal * EHAR_EXTENT_WORDS + EHAR_MEAN_AT];
}

/* The direction of gravity in Q14, shrinking to nothing in free fall. */
static void find_down(const int16_t *extents, int16_t down[3])
{
    uint32_t squares = 0;

    for (size_t i = 0; i < 3; i++) {
        squares += (uint32_t)(mean_of(extents, i) * mean_of(extents, i));
    }
    const uint32_t length = (uint32_t)ehar_sqrt(squares) + EHAR_NOISE_FLOOR;
    for (size_t i = 0; i < 3; i++) {
        const int32_t size = ehar_quotient(ehar_abs(mean_of(extents, i)) << 14, length);
        down[i] = (int16_t)(mean_of(extents, i) < 0 ? -size : size);
    }
}

/* a times the Q14 number b, rounded to nearest. */
EHAR_INLINE int32_t scaled(int32_t a, int32_t b)
{
    return ehar_multiply_add(a, b, HALF) >> 14;
}

/* How much of (x, y, z) is along the Q14 direction (dx, dy, dz). */
EHAR_INLINE int32_t project(int32_t x, int32_t y, int32_t z, int32_t dx, int32_t dy, int32_t dz)
{
    return (ehar_multiply_add(x, dx, HALF) + y * dy + z * dz) >> 14;
}

/* From the swings of a sensor's three axes to those along gravity, and then across it. */
EHAR_NOINLINE static void resolve(const int16_t down[3], const int16_t *axes, size_t length,
                                  int16_t *resolved)
{
    const int32_t dx = down[0], dy = down[1], dz = down[2];
    const int16_t *const end = axes + length;

    do {
        const int32_t x = axes[0], y = axes[length], z = axes[2 * length];
        const int32_t along = project(x, y, z, dx, dy, dz);
        uint32_t rest = ehar_abs(x - scaled(along, dx));
        rest = ehar_add_size(rest, y - scaled(along, dy));
        rest = ehar_add_size(rest, z - scaled(along, dz));
        resolved[length] = (int16_t)EHAR_NARROW((int32_t)rest, 1, 16);
        resolved[0] = (int16_t)ehar_clamp16(along);
        EHAR_ADVANCE(resolved, 1);
        EHAR_ADVANCE(axes, 1);
    } while (axes != end);
}

static int16_t mean_along(const int16_t down[3], const int16_t *extents)
{
    const int32_t x = mean_of(extents, 0), y = mean_of(extents, 1), z = mean_of(extents, 2);

    return (int16_t)ehar_clamp16(project(x, y, z, down[0], down[1], down[2]));
}

void ehar_measures_resolve(const ehar_measures *chosen, int16_t *swings, int16_t *extents)
{
    const size_t length = chosen->span.length;
    int16_t *along = swings + chosen->channels * length;
    int16_t *extent = extents + chosen->channels * EHAR_EXTENT_WORDS;
    ehar_span centred;
    int16_t down[3];

    centred.reciprocal = 0; /* as the axes are centred, so is the motion along gravity */
    centred.length = chosen->span.length;
    find_down(extents, down);
    for (size_t sensor = 0; sensor < 2; sensor++) {
        if (!chosen->resolves[sensor]) {
            continue;
        }
        const size_t x = 3 * sensor;
        int16_t *const across = along + length;

        resolve(down, swings + x * length, length, along);
        ehar_centre(along, &centred, along, extent);
        extent[EHAR_MEAN_AT] = mean_along(down, extents + x * EHAR_EXTENT_WORDS);
        extent += EHAR_EXTENT_WORDS;

        ehar_centre(across, &chosen->span, across, extent);
        extent[EHAR_MEAN_AT] = (int16_t)ehar_level_of((uint32_t)extent[EHAR_MEAN_AT]);
        extent += EHAR_EXTENT_WORDS;
        along += 2 * length;
    }
}
