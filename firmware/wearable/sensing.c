#include "sensing.h"

#include "board.h"
#include "ehar_fixed.h"
#include "ehar_gravity.h"
#include "ehar_resampler.h"
#include "wearable_config.h"

#define LEAST_BATCH     (IMU_MOST_READ / 2) /* readings at each wake: half of the smallest FIFO */
#define WAKE_MS         120 /* a fast sensor gets larger batches, to wake no more often than this */
#define BATCHES_TIMED   4   /* so many times a long batch must have been timed before it */
#define RETRY_US        5000 /* after a transfer that nobody answered */
#define MOST_RETRIES    100
#define RESTART_US      500000  /* between attempts to find a sensor */
#define LONGEST_LAPSE   4000000 /* microseconds; only a debugger can pause for longer */
#define CLOCK_MEMORY    4096    /* samples over which the sensor's rate is averaged */
#define CLOCK_TOLERANCE 6       /* the rate may be off by one part in this many */

#define PERIOD EHAR_RESAMPLER_PERIOD

/* A sensor runs up to 8 times as fast as the model, and following its clock needs a margin. More
 * memory than that only makes the resampler faster. So does a larger BLOCK of samples that are
 * passed on together, at the cost of stack. */
#ifdef __AVR__
#define HISTORY_WORDS EHAR_RESAMPLER_WORDS(8, 1, WEARABLE_CHANNELS)
#define BLOCK         1
#else
#define HISTORY_WORDS (EHAR_RESAMPLER_WORDS(14, 1, WEARABLE_CHANNELS) + EHAR_RESAMPLER_TABLE_WORDS)
#define BLOCK         16
#endif

static struct {
    imu_device imu;
    ehar_sensor sensor;
    ehar_resampler resampler;
    ehar_gravity gravity;
    bool running;
    bool has_delivered; /* since the stream began, so that what is lost now is a gap */
    bool interrupted;   /* and that gap is not reported yet */
    uint32_t polled;    /* when `behind` was last brought up to date */
    int32_t behind;     /* from the next output to then, in the resampler's units */
    int32_t nominal_step;
    int32_t samples_timed;
    uint32_t lost;
    uint32_t slack;
    uint8_t batch;
    uint8_t cause;
    uint8_t retries;
} self;

static int16_t EHAR_WORD_ALIGNED history[HISTORY_WORDS];

void sensing_forget(void)
{
    self.running = self.has_delivered = self.interrupted = false;
    self.slack = 0;
}

uint32_t sensing_slack(void)
{
    return self.slack;
}

uint32_t sensing_backlog(void)
{
    return self.running && self.behind > 0 ? (uint32_t)(self.behind + PERIOD / 2) / PERIOD : 0;
}

static void keep_time(void)
{
    const uint32_t now = port_now(), lapse = now - self.polled;

    self.polled = now;
    self.behind += (int32_t)(lapse < LONGEST_LAPSE ? lapse : LONGEST_LAPSE) * WEARABLE_RATE_HZ;
    if (!self.running && self.behind > 0) {
        self.lost += (uint32_t)(self.behind / PERIOD);
        self.behind %= PERIOD;
    }
}

static ehar_status start_resampler(const ehar_model *model)
{
    const int8_t axes[] = WEARABLE_AXES; /* an Arduino sketch sets them as it starts */

    self.sensor.millihertz = UINT32_C(1000) * self.imu.rate_hz;
    self.sensor.accelerometer_scale = board_imu->accelerometer_scale;
    self.sensor.gyroscope_scale = board_imu->gyroscope_scale;
    for (size_t channel = 0; channel < sizeof axes; channel++) {
        self.sensor.axes[channel] = axes[channel];
    }
    return ehar_resampler_init(&self.resampler, model, &self.sensor, history, HISTORY_WORDS);
}

static int32_t clamp(int32_t value, int32_t lowest, int32_t highest)
{
    return value < lowest ? lowest : value > highest ? highest : value;
}

static int32_t readings_while_late(int32_t rate_hz)
{
    return (rate_hz * WEARABLE_LATEST_WAKE_MS + 999) / 1000;
}

/* Waking costs work, but the FIFO must keep room for as long as a wake may be late. */
static uint8_t batch_for(int32_t rate_hz)
{
    const int32_t safe = IMU_MOST_READ - readings_while_late(rate_hz);

    return (uint8_t)clamp(rate_hz * WAKE_MS / 1000, LEAST_BATCH,
                          safe > LEAST_BATCH ? safe : LEAST_BATCH);
}

/* A second's readings at most, as the board wakes that often anyway. It grows to that as the
 * sensor's rate becomes known, or the error in one batch would be more than can be corrected. */
static int32_t longest_batch(void)
{
    const int32_t rate_hz = self.imu.rate_hz;
    const int32_t safe = (int32_t)board_imu->fifo_samples - readings_while_late(rate_hz) - 1;
    const int32_t most = safe < rate_hz ? safe : rate_hz;

    return most > self.batch ? clamp(self.samples_timed / BATCHES_TIMED, self.batch, most)
                             : self.batch;
}

static imu_status start(const sensing_listener *listener)
{
    board_power_imu();
    port_i2c_reset();
    self.imu.address = board_imu_address;
    self.imu.channels = WEARABLE_CHANNELS;
    const imu_status status = board_imu->start(&self.imu, WEARABLE_RATE_HZ);
    keep_time();
    if (status != IMU_OK) {
        return status;
    }
    if (start_resampler(listener->model) != EHAR_OK) {
        return IMU_CONFUSED;
    }
    /* The first sample will come within a step from now: take it to be half a step. */
    const int32_t step = self.resampler.step;
    if (!self.has_delivered) {
        self.behind = -step / 2;
        ehar_gravity_init(&self.gravity, listener->model, listener->posture);
    }
    self.resampler.ahead = self.behind - step / 2;
    self.nominal_step = step;
    self.samples_timed = 0;
    self.batch = batch_for(self.imu.rate_hz);
    self.running = true;
    return IMU_OK;
}

/* Lock the output to the crystal, whatever the sensor's oscillator does. The newest of the
 * `waiting` samples is up to a step old; an age well outside that corrects the phase and the rate.
 * Returns false if no believable rate explains it. */
static bool follow_clock(int32_t waiting)
{
    ehar_resampler *const stream = &self.resampler;
    const int32_t step = stream->step, slack = self.nominal_step / CLOCK_TOLERANCE;
    const int32_t age = self.behind - stream->ahead - waiting * step;
    const int32_t error = age - clamp(age, -step * 5 / 8, step * 13 / 8);

    self.samples_timed = clamp(self.samples_timed + waiting, LEAST_BATCH, CLOCK_MEMORY);
    if (error == 0) {
        return true;
    }
    const int32_t correction = clamp(error, -2 * step, 2 * step);
    stream->ahead += correction;
    ehar_resampler_set_step(stream, clamp(step + correction / self.samples_timed,
                                          self.nominal_step - slack, self.nominal_step + slack));
    return -LEAST_BATCH / 2 * step < error && error < LEAST_BATCH / 2 * step;
}

static void check_gravity(device_health *health, const int16_t *samples, size_t count)
{
    const uint8_t wrong = ehar_gravity_push_block(&self.gravity, samples, WEARABLE_CHANNELS, count);

    health->faults &= (uint8_t) ~(FAULT_NO_SENSOR | FAULT_GRAVITY | FAULT_ORIENTATION);
    if (wrong & EHAR_WRONG_SCALE) {
        health->faults |= FAULT_GRAVITY;
    }
    if (wrong & EHAR_WRONG_ORIENTATION) {
        health->faults |= FAULT_ORIENTATION;
    }
}

static void deliver(const sensing_listener *listener, const int16_t *samples, size_t count)
{
    if (self.interrupted && self.has_delivered) {
        listener->health->sensor_restarts++;
        listener->take_gap(self.lost, self.cause);
    }
    self.lost = 0;
    self.interrupted = false;
    self.has_delivered = true;
    self.behind -= (int32_t)count * PERIOD;
    check_gravity(listener->health, samples, count);
    listener->take_samples(samples, count);
}

static void take_readings(const sensing_listener *listener, int16_t *readings, size_t count)
{
    ehar_resampler *const stream = &self.resampler;
    int16_t samples[BLOCK * WEARABLE_CHANNELS];

    /* ST says to discard a FIFO's first sample. The second takes its place in time. */
    if (stream->filled == 0 && count > 1) {
        ehar_slide(readings, readings + WEARABLE_CHANNELS, WEARABLE_CHANNELS);
    }
    while (count > 0) {
        const size_t taken = ehar_resampler_push_block(stream, readings, count);
        readings += taken * WEARABLE_CHANNELS;
        count -= taken;
        while (ehar_resampler_is_ready(stream)) {
            deliver(listener, samples, ehar_resampler_pop_block(stream, samples, BLOCK));
        }
    }
}

static imu_status drain(const sensing_listener *listener)
{
    static int16_t readings[IMU_MOST_READ * WEARABLE_CHANNELS];
    size_t waiting = 0;
    imu_status status = board_imu->level(&self.imu, &waiting);

    keep_time();
    if (status == IMU_OK && !follow_clock((int32_t)waiting)) {
        return IMU_CONFUSED;
    }
    while (status == IMU_OK && waiting > 0) {
        const size_t count = waiting < IMU_MOST_READ ? waiting : IMU_MOST_READ;
        status = board_imu->read(&self.imu, readings, count);
        if (status == IMU_OK) {
            take_readings(listener, readings, count);
        }
        waiting -= count;
    }
    return status;
}

static uint8_t cause_of(imu_status status)
{
    if (status == IMU_UNANSWERED || status == IMU_BUS_BROKEN || self.retries > 0) {
        return GAP_BUS;
    }
    return status == IMU_OVERFLOWED ? GAP_OVERFLOW : GAP_SENSOR;
}

uint32_t sensing_poll(const sensing_listener *listener)
{
    device_health *const health = listener->health;
    const imu_status status = self.running ? drain(listener) : start(listener);

    health->bus_errors += status == IMU_UNANSWERED || status == IMU_BUS_BROKEN;
    self.slack = 0;
    if (status == IMU_OK) {
        const uint32_t step = (uint32_t)self.resampler.step;
        self.retries = 0;
        health->has_better_axes =
            health->faults & FAULT_ORIENTATION &&
            ehar_gravity_suggest(&self.gravity, self.sensor.axes, health->better_axes);
        health->sensor_millihertz = UINT32_C(4000000000) / step * WEARABLE_RATE_HZ / 4;
        self.slack = (uint32_t)(longest_batch() - self.batch) * step / WEARABLE_RATE_HZ;
        return self.polled + self.batch * step / WEARABLE_RATE_HZ;
    }
    if (self.running && status == IMU_UNANSWERED && ++self.retries < MOST_RETRIES) {
        return self.polled + RETRY_US; /* the FIFO keeps the samples meanwhile */
    }
    self.running = false;
    if (!self.interrupted) { /* the first failure, which a restart may mend at once */
        self.interrupted = true;
        self.cause = cause_of(status);
        return self.polled;
    }
    health->faults |= FAULT_NO_SENSOR;
    health->sensor_millihertz = 0;
    return self.polled + RESTART_US;
}
