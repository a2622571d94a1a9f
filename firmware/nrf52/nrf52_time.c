/* Time and sleep, on the RTC, which needs only the slow clock. */
#include "nrf52_private.h"

#if NRF_ON_QEMU

#define TO_ONE_MEGAHERTZ 4 /* 16 MHz >> 4 */

enum { ALARM, READING }; /* the timer's channels */

void nrf_time_start(void)
{
    TIMER0_BITMODE = TIMER0_BITMODE_32BIT;
    TIMER0_PRESCALER = TO_ONE_MEGAHERTZ;
    TIMER0_INTENSET = TIMER0_INTENSET_COMPARE0;
    TIMER0_TASKS_START = 1;
}

uint32_t port_now(void)
{
    TIMER0_TASKS_CAPTURE[READING] = 1;
    return TIMER0_CC[READING];
}

static void set_alarm(uint32_t now, uint32_t microseconds)
{
    TIMER0_CC[ALARM] = now + microseconds;
}

void nrf_alarm_handler(void)
{
    clear_now(&TIMER0_EVENTS_COMPARE[ALARM]);
}

#else

/* 512 ticks of 32,768 Hz are exactly 15,625 microseconds. */
#define TICKS        512
#define MICROSECONDS 15625
#define TICK_RATE                                                                                  \
    ((uint32_t)(((uint64_t)TICKS << 32) / MICROSECONDS) + 1) /* in Q32, rounded up                 \
                                                              */
#define COUNTER_MASK  0xFFFFFF /* it wraps after 512 s, and port_now() is called far more often */
#define NEAREST_ALARM 3        /* ticks; the RTC can miss one that is under two ahead */

static struct {
    uint64_t scaled_time;
    uint32_t counter;
} last = {.scaled_time = (uint64_t)NRF_FIRST_MICROSECOND * TICKS};

void nrf_time_start(void)
{
    RTC0_TASKS_STOP = 0; /* erratum 20: this write makes the other registers valid */
    RTC0_INTENSET = RTC0_INTENSET_COMPARE0;
    RTC0_TASKS_START = 1;
    last.counter = RTC0_COUNTER;
}

uint32_t port_now(void)
{
    const uint32_t ticks = (RTC0_COUNTER - last.counter) & COUNTER_MASK;

    last.counter += ticks;
    last.scaled_time += (uint64_t)ticks * MICROSECONDS;
    return (uint32_t)(last.scaled_time / TICKS);
}

static void set_alarm(uint32_t now, uint32_t microseconds)
{
    const uint32_t ticks = (uint32_t)((uint64_t)microseconds * TICK_RATE >> 32) + 1;

    nrf_clock_tend(now);
    RTC0_CC[0] = (RTC0_COUNTER + (ticks > NEAREST_ALARM ? ticks : NEAREST_ALARM)) & COUNTER_MASK;
}

void nrf_alarm_handler(void)
{
    clear_now(&RTC0_EVENTS_COMPARE[0]);
}

#endif

/* Interrupts are off, so one between the check and the WFI stays pending, and ends the WFI. */
__attribute__((always_inline)) static inline void sleep_from(uint32_t now, uint32_t microseconds,
                                                             bool (*is_done)(void))
{
    const uint32_t deadline = now + microseconds;

    set_alarm(now, microseconds);
    if (NRF_ON_QEMU && port_is_due(deadline)) { /* only its timer can pass an alarm as it is set */
        return;
    }
    for (bool woken = false; !(is_done != NULL && is_done()) && !(woken && port_is_due(deadline));
         woken = true) {
        __asm__ volatile("dsb; wfi; cpsie i; isb; cpsid i" ::: "memory");
    }
}

void port_sleep(uint32_t deadline, bool (*is_done)(void))
{
    interrupts_off();
    const uint32_t now = port_now();
    if (port_is_before(now, deadline)) {
        sleep_from(now, deadline - now, is_done);
    }
    interrupts_on();
}

void nrf_sleep_for(uint32_t microseconds, bool (*is_done)(void))
{
    interrupts_off();
    sleep_from(port_now(), microseconds, is_done);
    interrupts_on();
}
