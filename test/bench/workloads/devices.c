/* Work for the PIC32MZ's peripherals. Each runs for about `size` milliseconds of simulated time. */
#include "drivers.h"
#include "workload.h"

#define T2CON SFR(0x40200)
#define TMR2  SFR(0x40210)
#define PR2   SFR(0x40220)
#define TCON_ON     BIT(15)
#define TCON_BY_8   (3 << 4)
#define IRQ_TIMER_2 9
#define COUNTS_PER_MS 100000u

static volatile uint32_t ticks;

INTERRUPT(timer_interrupt)
{
    irq_clear(IRQ_TIMER_2);
    ticks++;
}

/* The same with the frame that XC32 gives a handler, so that others can nest in it. */
void nesting_interrupt(void);
__asm__(".pushsection .interrupts, \"ax\"; .set push; .set noat; .set noreorder\n"
        "nesting_interrupt:\n"
        "rdpgpr $sp, $sp; mfc0 $k0, $13; mfc0 $k1, $14; addiu $sp, -32; srl $k0, 10; sw $k1, 28($sp)\n"
        "mfc0 $k1, $12, 2; sw $k1, 20($sp); mfc0 $k1, $12; sw $k1, 24($sp)\n"
        "ins $k1, $0, 1, 15; ins $k1, $k0, 10, 6; mtc0 $k1, $12; sw $v0, 0($sp); sw $v1, 4($sp)\n"
        "lui $v0, 0xbf81; li $v1, 1 << 9; sw $v1, 0x44($v0)\n"
        "lui $v0, %hi(ticks); lw $v1, %lo(ticks)($v0); addiu $v1, 1; sw $v1, %lo(ticks)($v0)\n"
        "lw $v0, 0($sp); lw $v1, 4($sp); di; ehb; lw $k0, 28($sp); lw $k1, 24($sp); mtc0 $k0, $14\n"
        "lw $k0, 20($sp); addiu $sp, 32; mtc0 $k0, $12, 2; wrpgpr $sp, $sp; mtc0 $k1, $12; eret\n"
        ".set pop; .popsection");

static void start_ticks(void)
{
    interrupts_init();
    tick_init(0);
    interrupts_on();
}

/* Computes under a timer interrupt every 10 microseconds. */
static uint32_t interrupted(unsigned size, void (*handler)(void))
{
    uint32_t x = 1;
    interrupts_init();
    irq_attach(IRQ_TIMER_2, 3, handler);
    irq_enable(IRQ_TIMER_2);
    PR2 = 999;
    T2CON = TCON_ON;
    interrupts_on();
    while (ticks < 100 * size)
        x = next_random(x);
    return x;
}

uint32_t interrupts(unsigned size)
{
    return interrupted(size, timer_interrupt);
}

uint32_t nesting(unsigned size)
{
    return interrupted(size, nesting_interrupt);
}

/* Shifts out bytes on a data and a clock pin, as fast as the core can. */
static inline uint32_t shift_out(unsigned size, unsigned port)
{
    uint32_t x = 1;
    gpio_output(port, BIT(0) | BIT(1));
    while (read_c0(C0_COUNT) < size * COUNTS_PER_MS) {
        x = next_random(x);
        for (uint32_t mask = 0x80; mask; mask >>= 1) {
            if (x & mask)
                SET(LAT(port)) = BIT(0);
            else
                CLR(LAT(port)) = BIT(0);
            SET(LAT(port)) = BIT(1);
            CLR(LAT(port)) = BIT(1);
        }
    }
    return x;
}

uint32_t gpio(unsigned size)
{
    return shift_out(size, PORT_A);
}

uint32_t leds(unsigned size)
{
    return shift_out(size, PORT_H);
}

/* Keeps the line full at 115200 baud, through the interrupt-driven driver. */
uint32_t uart(unsigned size)
{
    start_ticks();
    uart_init(115200);
    while (tick_milliseconds() < size)
        print("%u\n", tick_milliseconds());
    return 0;
}

/* These four wake up for a moment each millisecond. */

uint32_t idle(unsigned size)
{
    start_ticks();
    tick_sleep(size);
    return 0;
}

uint32_t poll_count(unsigned size)
{
    for (uint32_t start = read_c0(C0_COUNT); size--; start += COUNTS_PER_MS)
        while (read_c0(C0_COUNT) - start < COUNTS_PER_MS) {
        }
    return 0;
}

uint32_t poll_timer(unsigned size)
{
    T2CON = TCON_ON | TCON_BY_8;
    while (size--) {
        TMR2 = 0;
        while (TMR2 < 12500) {
        }
    }
    return 0;
}

uint32_t poll_flag(unsigned size)
{
    PR2 = 12499;
    T2CON = TCON_ON | TCON_BY_8;
    while (size--) {
        while (!(IFS(0) & BIT(IRQ_TIMER_2))) {
        }
        irq_clear(IRQ_TIMER_2);
    }
    return 0;
}
