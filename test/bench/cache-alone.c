/*
 * A bound for the data workload: its loops compiled for the host, with the MZ's data cache and nothing else. There is
 * no instruction to emulate and no clock to keep.
 */
#include <stdio.h>
#include <string.h>

#include "workloads/workload.h"

#define WORDS 8192
#define SETS  64
#define DIRTY 1

enum { SOURCE = WORDS, COPY = 2 * WORDS, LINKS = 3 * WORDS };
static uint32_t memory[4 * WORDS];

/* Most recently used first. Each is the index of a line's first word times 4, plus its way times 2, plus DIRTY. */
static uint32_t tags[SETS][4];
static uint32_t lines[SETS][4][4];

static inline __attribute__((always_inline)) uint32_t *cached(uint32_t word, uint32_t dirty)
{
    uint32_t set = word / 4 % SETS, *order = tags[set], wanted = word / 4 * 16, tag = order[0];
    if ((tag & ~7) != wanted) {
        tag = order[1];
        if ((tag & ~7) != wanted) {
            tag = order[2];
            if ((tag & ~7) != wanted) {
                tag = order[3];
                if ((tag & ~7) != wanted) {
                    if (tag & DIRTY)
                        memcpy(&memory[tag / 16 * 4], lines[set][tag / 2 % 4], 16);
                    memcpy(lines[set][tag / 2 % 4], &memory[word & ~3], 16);
                    tag = wanted | (tag & 6);
                }
                order[3] = order[2];
            }
            order[2] = order[1];
        }
        order[1] = order[0];
    }
    order[0] = tag | dirty;
    return &lines[set][tag / 2 % 4][word % 4];
}

#define LOAD(word) (*cached(word, 0))

static inline __attribute__((always_inline)) void add(uint32_t word, uint32_t amount)
{
    uint32_t sum = LOAD(word) + amount;
    *cached(word, DIRTY) = sum;
}

int main(void)
{
    uint32_t sum = 1, place = 0;
    for (unsigned i = 0; i < 4 * SETS; i++)
        tags[i / 4][i % 4] = i % 4 * 2;
    for (unsigned i = 0; i < WORDS; i++) {
        memory[SOURCE + i] = sum = next_random(sum);
        memory[LINKS + i] = (i * 1229 + 7) % WORDS;
    }
    for (unsigned round = 0; round < 6 * SIZE; round++) {
        for (unsigned i = 0; i < WORDS; i++)
            add(COPY + i, LOAD(SOURCE + i) ^ round);
        for (unsigned i = 0; i < WORDS; i++)
            add(SOURCE + LOAD(COPY + i) % WORDS, i);
        for (unsigned i = 0; i < WORDS; i++) {
            place = LOAD(LINKS + place);
            sum += LOAD(COPY + place);
        }
    }
    printf("%08x", sum);
}
