/* The serial line, by interrupts. This is the UART without DMA, which QEMU has too. It and the
 * crystal, which its baud rate needs, run only while it sends or listens. */
#include "nrf52_private.h"

#define QUEUE_BYTES 1024 /* a power of two, so that the counts may wrap */
#define BYTE_US     87

/* One side writes `put` and the other `taken`, so neither needs a lock. */
typedef struct {
    uint32_t put, taken;
    uint8_t bytes[QUEUE_BYTES];
} queue;

static volatile queue input, output;
static volatile bool sending;
static bool enabled, receiving;
static uint8_t rx_pin;

static uint32_t level(const volatile queue *q)
{
    return q->put - q->taken;
}

static void put(volatile queue *q, const uint8_t *bytes, size_t count)
{
    uint32_t at = q->put;

    for (const uint8_t *const end = bytes + count; bytes != end; bytes++) {
        q->bytes[at++ % QUEUE_BYTES] = *bytes;
    }
    q->put = at;
}

static uint8_t take(volatile queue *q)
{
    const uint32_t count = q->taken;
    const uint8_t byte = q->bytes[count % QUEUE_BYTES];

    q->taken = count + 1;
    return byte;
}

void nrf_uart_start(uint8_t tx, uint8_t rx)
{
    nrf_pin_write(tx, true);
    nrf_pin_configure(tx, P_PIN_CNF_OUTPUT);
    nrf_pin_configure(rx, P_PIN_CNF_PULLUP);
    UART0_PSEL_TXD = tx;
    UART0_PSEL_RXD = rx_pin = rx;
    UART0_BAUDRATE = UART0_BAUDRATE_BAUD115200;
    port_serial_rest();
}

bool port_serial_is_listening(void)
{
    return NRF_ON_QEMU || nrf_pin_has_moved(rx_pin); /* QEMU's line does not reach its pins */
}

void port_serial_rest(void)
{
    /* Pulled to where it is: an adapter without power holds it low, and would drain a pull-up. */
    const bool high = nrf_pin_read(rx_pin);

    nrf_pin_watch(rx_pin, high, high ? P_PIN_CNF_PULLUP : P_PIN_CNF_PULLDOWN);
    interrupts_off();
    nrf_uart_update();
    interrupts_on();
}

void nrf_uart_update(void)
{
    const bool listening = port_serial_is_listening();

    if (receiving && !listening) {
        UART0_TASKS_STOPRX = 1;
        receiving = false;
    }
    if (!listening && !sending && level(&output) == 0) {
        if (enabled) {
            UART0_TASKS_STOPTX = 1;
            UART0_ENABLE = enabled = false;
        }
        nrf_crystal_release(NRF_CRYSTAL_FOR_UART);
        return;
    }
    if (!enabled) {
        if (!nrf_crystal_request(NRF_CRYSTAL_FOR_UART)) {
            return;
        }
        UART0_ENABLE = UART0_ENABLE_ENABLED;
        UART0_INTENSET = UART0_INTENSET_RXDRDY | UART0_INTENSET_TXDRDY;
        UART0_TASKS_STARTTX = enabled = true;
    }
    if (listening && !receiving) {
        nrf_pin_configure(rx_pin, P_PIN_CNF_PULLUP); /* so that a loose pin is silent */
        UART0_TASKS_STARTRX = receiving = true;
    }
    if (!sending && level(&output) > 0) {
        sending = true;
        UART0_TXD = take(&output);
    }
}

void nrf_uart_handler(void)
{
    while (UART0_EVENTS_RXDRDY) {
        UART0_EVENTS_RXDRDY = 0; /* first, as reading RXD raises it again for the next byte */
        const uint8_t byte = (uint8_t)UART0_RXD;
        if (level(&input) < QUEUE_BYTES) { /* else its frame will fail the CRC, and be counted */
            put(&input, &byte, 1);
        }
    }
    while (UART0_EVENTS_TXDRDY) {
        UART0_EVENTS_TXDRDY = 0;
        if (level(&output) > 0) {
            UART0_TXD = take(&output);
        } else {
            sending = false;
            nrf_uart_update();
        }
    }
}

bool port_serial_has_input(void)
{
    return level(&input) > 0;
}

uint8_t port_serial_read(void)
{
    return take(&input);
}

void port_serial_write(const uint8_t *bytes, size_t count)
{
    while (QUEUE_BYTES - level(&output) < count) {
        port_pause(32 * BYTE_US);
    }
    put(&output, bytes, count);
    if (!sending) { /* else the handler will come to them */
        interrupts_off();
        nrf_uart_update();
        interrupts_on();
    }
}
